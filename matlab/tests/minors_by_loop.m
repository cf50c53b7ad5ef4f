function M = minors_by_loop(A, k)
%MINORS_BY_LOOP The compound from its definition: the tests' oracle, and the benchmark's rival.
I = nchoosek(1:size(A, 1), k);
J = nchoosek(1:size(A, 2), k);
M = zeros(size(I, 1), size(J, 1));
for j = 1:size(J, 1)
    for i = 1:size(I, 1)
        M(i, j) = det(A(I(i, :), J(j, :)));
    end
end
end
