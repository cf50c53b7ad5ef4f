function [U, info] = factor_wedges(varargin)
%FACTOR_WEDGES Independent vectors from the wedges of every k of them.
%   U = invcomp.factor_wedges(Z, k) takes the wedges as the columns of Z, in
%   any order and with any nonzero factors, as the eigenvectors of a compound
%   come. The columns of U have length 1. If there are no such vectors, that
%   is an error. Pages Z(:, :, i) are a batch.
%
%   [U, info] = invcomp.factor_wedges(Z, k) gives U = [] in place of that error.
%     sets, scales     Z(:, i) is scales(i) * compound(U(:, sets(i, :)), k)
%     residual         the largest relative miss of a column of Z
%     condition        that of U
%     column           if there is no U, a column at fault
%     reason, message  and what is wrong with it
%
%   Options, as name-value pairs:
%     tol    the largest residual to accept, by default sqrt(eps)
%     order, max_bytes  as in invcomp.compound
%
%   Example:
%     A = [2 1 0 0; 1 3 1 0; 0 2 7 1; 1 0 1 13];
%     [Z, ~] = eig(invcomp.compound(A, 2));
%     U = invcomp.factor_wedges(Z, 2);
%     D = U \ A * U;
%     assert(norm(D - diag(diag(D))) < 1e-10)
%
%   See also invcomp.invert.
[Z, k, options] = invcomp.internal.parse(varargin, {'Z', 'k'}, {'tol', 'order', 'max_bytes'});
[U, ~, info] = invcomp.internal.run('factor_wedges', k, options, nargout > 1, Z);
for at = 1:numel(info)
    info(at).column = info(at).column + 1;
end
end
