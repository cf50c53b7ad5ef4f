function run_tests()
%RUN_TESTS Run each function below whose name starts with test_. The package must be on the path.
tests = localfunctions();
tests = tests(strncmp(cellfun(@func2str, tests, 'UniformOutput', false), 'test_', 5));
failed = 0;
for at = 1:numel(tests)
    rng(at);
    try
        tests{at}();
    catch failure
        failed = failed + 1;
        lines = [failure.stack(strncmp({failure.stack.name}, 'run_tests', 9) | strncmp({failure.stack.name}, 'test_', 5)).line];
        fprintf('FAILED %s, lines %s: %s\n', func2str(tests{at}), num2str(lines), failure.message);
    end
end
fprintf('%d passed, %d failed\n', numel(tests) - failed, failed);
assert(failed == 0 && ~isempty(tests));
end

function near(found, expected)
assert(isequal(size(found), size(expected)));
assert(norm(double(found(:)) - expected(:)) <= 1000 * eps(class(found)) * norm(expected(:)));
end

function fails(kind, words, call)
try
    call();
catch failure
    assert(strcmp(failure.identifier, ['invcomp:', kind]) && ~isempty(strfind(failure.message, words)), ...
           '%s gave %s: %s', func2str(call), failure.identifier, failure.message);
    return
end
error('%s did not fail', func2str(call));
end

function run_quietly(code)
evalc(code);
end

function test_the_examples_of_the_help_and_the_manual_run()
files = dir(fullfile(fileparts(which('invcomp.compound')), '*.m'));
names = setdiff(strrep({files.name}, '.m', ''), 'Contents');
assert(numel(names) == 15);
for name = names
    example = regexp(help(['invcomp.', name{1}]), 'Example:(.*assert.*)See also', 'tokens', 'once');
    run_quietly(example{1});
end
manual = fileread(fullfile(fileparts(mfilename('fullpath')), '..', '..', 'docs', 'matlab.md'));
example = regexp(manual, '```matlab\n(?:addpath[^\n]*)(.*?)```', 'tokens', 'once');
run_quietly(example{1});
end

function test_wedges_signs_and_advice()
V = randn(5, 4);
Z = invcomp.compound(V, 2);
Z = Z(:, [4 1 6 2 5 3]) .* [1 -2 3 -1 5 1];
[U, info] = invcomp.factor_wedges(Z, 2);
near(info.scales(3) * minors_by_loop(U(:, info.sets(3, :)), 2), Z(:, 3));
Z(:, 5) = 0;
[U, info] = invcomp.factor_wedges(Z, 2);
assert(isempty(U) && info.column == 5 && strcmp(info.reason, 'zero_column'));
M = -invcomp.compound(V, 2);
[A, info] = invcomp.nearest(M, 2, 'up_to_sign', true, 'robust', true, 'seed', 3);
near(A.^2, V.^2);
assert(info.sign == -1 && info.determined && isempty(info.doubt));
assert(invcomp.is_compound(M, 2, 'up_to_sign', true));
fails('notCompound', 'digits', @() invcomp.invert(round(-1000 * M) / 1000, 2));
end

function test_each_class_goes_there_and_back()
for A = {randn(5, 6), single(randn(5, 6)), complex(randn(5, 6), randn(5, 6)), single(complex(randn(5, 6), randn(5, 6)))}
    M = invcomp.compound(A{1}, 3);
    near(M, minors_by_loop(double(A{1}), 3));
    [B, info] = invcomp.invert(M, 3);
    assert(isa(M, class(A{1})) && isa(B, class(M)) && isreal(B) == isreal(M));
    near(B.^3, double(A{1}).^3);
    assert(strcmp(info.verdict, 'unique') && info.rank == 5 && islogical(info.refined) && isempty(info.reason));
    near(cast(info.singular_values, class(M)), svd(double(A{1})));
end
end

function test_integer_logical_and_sparse_input_give_exact_doubles()
A = magic(4);
expected = round(minors_by_loop(A, 2));
for given = {int8(A), uint64(A), sparse(A)}
    M = invcomp.compound(given{1}, uint8(2));
    assert(isa(M, 'double') && ~issparse(M) && isequal(M, expected));
end
assert(isequal(invcomp.compound(A > 8, 2), round(minors_by_loop(double(A > 8), 2))));
assert(invcomp.compound(pascal(18), 18) == 1 && invcomp.compound(int64([2^40, 2^40 + 1; 2^40 - 1, 2^40]), 2) == 1);
assert(isequal(invcomp.invert(sparse(diag([2 3 6])), 2), diag([1 2 3])));
assert(isequal(size(invcomp.compound(ones(2, 4), 3)), [0 4]) && invcomp.compound(A, 0) == 1);
end

function test_the_additive_compound_is_sparse_if_a_is()
for A = {[1 2 0 0; 0 -1 0 3; 0 0 2 0; 5 0 0 0], [1 2i 0; 0 1 0; 3 0 1i], zeros(3)}
    M = invcomp.additive_compound(A{1}, 2);
    near(expm(M), minors_by_loop(expm(A{1}), 2));
    S = invcomp.additive_compound(sparse(A{1}), 2);
    assert(~issparse(M) && issparse(S) && isequal(S, sparse(M)) && nnz(S) == nnz(M));
    near(invcomp.invert_additive(S, 2), A{1});
end
assert(nnz(invcomp.additive_compound(diag(ones(99, 1), 1), 3, 'Sparse', true)) == 470547);
assert(issparse(invcomp.additive_compound(single(eye(3)), 2, 'sparse', 1)));
end

function test_pages_are_a_batch()
A = randn(4, 4, 2, 3);
x = randn(6, 2);
M = invcomp.compound(A, 2);
Y = invcomp.apply(A, 2, x);
[B, info] = invcomp.invert(M, 2);
mu = invcomp.log_norm(A, 2);
assert(isequal(size(M), [6 6 2 3]) && isequal(size(B), size(A)) && isequal(size(info), size(mu), [2 3]));
for at = 1:6
    near(Y(:, :, at), minors_by_loop(A(:, :, at), 2) * x);
    near(B(:, :, at) * sign(B(1, 1, at) * A(1, 1, at)), A(:, :, at));
    lambda = sort(eig(A(:, :, at) + A(:, :, at)') / 2);
    near(mu(at), sum(lambda(3:4)));
end
assert(isequal(size(invcomp.compound(zeros(4, 4, 0), 2)), [6 6 0]));
assert(isequal(size(invcomp.apply(eye(4), 2, ones(6, 1, 5))), [6 1 5]));
fails('input', 'same pages', @() invcomp.apply(A, 2, ones(6, 1, 5)));
end

function test_mixed_classes_follow_the_rules_of_the_host()
A = randn(4);
x = single(complex(randn(6, 1), 1));
y = invcomp.apply(A, 2, x, 'ADDITIVE', true);
assert(isa(y, 'single'));
near(y, invcomp.additive_compound(A, 2) * double(x));
near(invcomp.nearest(minors_by_loop(A, 3), 3, 'start', A + 0.01), A);
near(invcomp.adjugate(A, 2), det(A) * minors_by_loop(inv(A), 2));
end

function test_a_no_is_an_error_unless_info_is_asked_for()
bad = magic(6);
fails('notCompound', 'does not reproduce', @() invcomp.invert(bad, 2));
[A, info] = invcomp.invert(bad, 2);
assert(isequal(size(A), [0 0]) && strcmp(info.verdict, 'not_compound') && strcmp(info.reason, 'mismatch'));
fails('notCompound', 'page 2', @() invcomp.invert(cat(3, eye(6), bad), 2));
[A, info] = invcomp.invert(cat(3, bad, eye(6)), 2);
assert(all(all(isnan(A(:, :, 1)))) && isequal(A(:, :, 2), eye(4)) && isequal({info.verdict}, {'not_compound', 'unique'}));
[A, info] = invcomp.invert_additive(bad, 2);
assert(isempty(A) && strcmp(info.verdict, 'not_compound'));
fails('impossible', '1-positive', @() invcomp.realize([0 1; -1 0], 1));
[N, P, info] = invcomp.realize([0 1; -1 0], 1);
assert(isempty(N) && isempty(P) && strcmp(info.verdict, 'impossible'));
end

function test_options_take_any_case()
A = magic(4) + eye(4);
colex = [1 2 4 3 5 6];
M = minors_by_loop(A, 2);
near(invcomp.invert(M(colex, colex), 2, 'Order', 'COLEX', 'method', 'svd', 'MaxBytes', 1e6), A);
assert(isequal(invcomp.index_sets(4, 2, 'order', 'colex'), [1 2; 1 3; 2 3; 1 4; 2 4; 3 4]));
near(invcomp.invert(-eye(6), 2, 'complex', true), 1i * eye(4));
assert(~invcomp.is_compound(M + 1e-3, 2) && invcomp.is_compound(M + 1e-3, 2, 'TOL', 1e-3));
[~, info] = invcomp.invert([1; 1; 0] * [1 0 -1], 2);
assert(strcmp(info.verdict, 'family'));
near(minors_by_loop(info.u * [2 1; 1 1] * info.v.', 2), [1; 1; 0] * [1 0 -1]);
end

function test_witnesses_count_from_one()
A = [-1 -1 0; 1 0 -1; -1 1 1];
s = invcomp.signs(A, 2);
w = s.witnesses;
assert(strcmp(s.sign, 'mixed') && ~s.is_k_positive && isempty(s.entry) && isempty(s.fragile));
assert(det(A(w.positive.rows, w.positive.cols)) > 0 && det(A(w.negative.rows, w.negative.cols)) < 0);
s = invcomp.signs(cat(3, eye(3), [-1 0 -9; 1 -1 0; 0 1 -1]), 1, 'continuous', true);
assert(isequal([s.is_k_positive], [true false]) && isequal(s(2).entry, [1 3]));
s = invcomp.signs([0.1 0.3; 0.3 0.9], 2);
assert(isequal(s.fragile, struct('rows', [1 2], 'cols', [1 2])));
assert(invcomp.log_norm([-1 2; 0 -4], 1, 1) == -1 && invcomp.log_norm([-1 2; 0 -4], 1, 'inf') == 1);
end

function text = caution(call)
% The text of the warning that the call gives, or ''.
lastwarn('');
evalc('call();');
[text, identifier] = lastwarn();
assert(isempty(text) || strcmp(identifier, 'invcomp:caution'));
end

function test_a_caution_is_a_warning()
assert(~isempty(strfind(caution(@() invcomp.compound(hilb(9), 9)), 'correct digits')));
assert(~isempty(strfind(caution(@() invcomp.adjugate(cat(3, randn(9), hilb(9)), 1)), 'page 2')));
assert(~isempty(strfind(caution(@() invcomp.is_totally_positive([0.1 0.3; 0.3 0.9])), 'rounding')));
assert(isempty(caution(@() invcomp.invert(invcomp.compound(randn(4, 4, 50), 2), 2))));
end

function test_measured_minors_are_mended()
A = randn(6);
M = cat(3, minors_by_loop(A, 3), minors_by_loop(A, 3));
M(2, :, :) = NaN;
M(5, 9, 2) = -9999;
[found, info] = invcomp.nearest(M, 3, 'omitnan', 'robust', true, 'sigma', 1e-6 * (1:20));
near(found, cat(3, A, A));
assert(all([info.determined]) && isempty(info(1).outliers) && isequal(info(2).outliers, [5 9]));
assert(isequal(size(info(2).standard_error), [6 6]));
assert(~isempty(strfind(caution(@() invcomp.nearest(M, 3, 'omitnan', true)), 'page 2')));
fails('input', 'NaN', @() invcomp.nearest(M, 3, 'omitnan', false));
fails('input', 'sigma', @() invcomp.nearest(M, 3, 'omitnan', 'sigma', ones(3)));
fails('input', 'pages', @() invcomp.nearest(M, 3, 'omitnan', 'sigma', ones(1, 1, 3)));
end

function test_the_report_is_whole()
[~, info] = invcomp.invert(cat(3, diag([2 3 4 6 8 12]), diag([2 3 4 6 8 13])), 2, 'exact', true);
assert(strcmp(info(1).other_order, 'colex') && isempty(info(1).witness));
assert(isequal(info(2).witness, struct('rows', [3 4], 'cols', [3 4])) && isempty(info(2).rank));
[~, info] = invcomp.invert(zeros(6, 6, 0), 2);
s = invcomp.signs(zeros(3, 3, 0), 2);
assert(isempty([info.residual]) && isempty([s.is_k_positive]));
s = invcomp.signs(cat(3, pascal(3), magic(3)));
assert(isequal([s.totally_positive], [true false]) && isequal({s(2).orders.sign}, {'positive', 'mixed', 'negative'}));
w = s(2).orders(2).witnesses.negative;
A = magic(3);
assert(det(A(w.rows, w.cols)) < 0 && isequal([s(2).orders.is_k_positive], [true false true]));
s = invcomp.signs([-1 1; 1 -1], 'continuous', true);
assert(s.totally_positive);
assert(invcomp.is_totally_positive(A, 'order', 1) && invcomp.is_totally_positive(eye(3), 'strict', false));
end

function test_every_failure_has_an_identifier()
for A = {'abc', {1}, struct(), @sin}
    fails('input', 'class', @() invcomp.compound(A{1}, 1));
    fails('input', 'class', @() invcomp.nearest(eye(3), 2, 'start', A{1}));
end
for k = {1.5, -1, NaN, Inf, [1 2], [], 1i, '2', {2}}
    fails('input', 'whole number', @() invcomp.compound(eye(3), k{1}));
end
fails('input', 'A, k', @() invcomp.compound(eye(3)));
fails('input', 'row 2, column 1', @() invcomp.compound([1 2; NaN 4], 2));
fails('input', 'fit no n', @() invcomp.invert(ones(5), 2));
fails('input', '0 rows', @() invcomp.invert([], 2));
fails('input', 'k', @() invcomp.invert(eye(3), 0));
fails('input', 'square', @() invcomp.adjugate(ones(2, 3), 1));
fails('input', 'square', @() invcomp.realize(ones(2, 3), 1));
fails('input', 'real', @() invcomp.signs([1 1i; 1 1], 1));
fails('input', 'p must be', @() invcomp.log_norm(eye(2), 1, 3));
fails('input', 'name of an option', @() invcomp.compound(eye(3), 2, 'tol', 1));
fails('input', 'name of an option', @() invcomp.compound(eye(3), 2, 'order'));
fails('input', 'colex', @() invcomp.compound(eye(3), 2, 'order', 'up'));
fails('input', 'tol', @() invcomp.invert(eye(3), 2, 'tol', -1));
fails('input', '2^53', @() invcomp.compound(intmax('int64'), 1));
fails('input', 'gateway', @() invcomp.internal.gateway());
fails('size', 'limit', @() invcomp.compound(eye(60), 30));
fails('size', 'limit', @() invcomp.compound(eye(600), 300));
fails('size', 'limit', @() invcomp.compound(speye(1e6), 1));
fails('size', 'limit', @() invcomp.compound(ones(4, 4, 10), 2, 'max_bytes', 1000));
fails('size', 'allocate', @() invcomp.compound(eye(30), 12, 'max_bytes', Inf));
fails('size', 'limit', @() invcomp.compound(zeros(0, 0, 1e9), 1));
fails('size', 'allocate', @() invcomp.compound(ones(14, 14, 1e5), 7, 'max_bytes', Inf, 'exact', false));
fails('notCompound', '''complex''', @() invcomp.invert(invcomp.compound(1i * [1 2 0; 0 1 3; 4 0 1], 2), 2));
fails('range', 'overflows', @() invcomp.compound(1e200 * eye(3), 2));
end

function test_a_set_of_jacobians_gets_one_norm()
loop = @(gain) [-1 0 -gain; 1 -1 0; 0 1 -1];
found = invcomp.contraction(cat(3, loop(0) - eye(3), loop(7)), 2, Inf, 'order', 'lex');
assert(found.worst == 2 && isempty(found.transform) && strcmp(found.verdict, 'contracting'));
assert(abs(invcomp.log_norm(found.weights .* invcomp.additive_compound(loop(7), 2) ./ found.weights', 1, Inf) - found.rate) < 1e-12);
found = invcomp.contraction({loop(9), sparse(loop(0))}, 2);
assert(found.lower_bound > 0 && isempty(found.weights) && strcmp(found.verdict, 'not_shown'));
assert(invcomp.log_norm(found.transform \ loop(9) * found.transform, 2) <= found.rate);
fails('input', 'matrix 2 is 2x2', @() invcomp.contraction({loop(0), eye(2)}, 2));
fails('input', 'matrix 2 of', @() invcomp.contraction({loop(0), loop(NaN)}, 2));
fails('input', 'empty', @() invcomp.contraction({}, 2));
fails('size', '2000', @() invcomp.contraction(eye(40), 20, 1));
found = invcomp.contraction(loop(0), 2, 1, 'b', [-1; 0; 0], 'c', single([0 0 1]), 'slopes', [0; 7]);
assert(abs(found.rate - (7^(1/3) - 2)) < 1e-9 && isempty(found.multipliers));
found = invcomp.contraction(-eye(20), 1, 'b', circshift(eye(20), 1), 'c', eye(20), 'slopes', [0 0.9]);
assert(abs(found.rate + 0.1) < 1e-4 && isequal(size(found.multipliers), [20 1]));
fails('input', 'all of', @() invcomp.contraction(-1, 1, 'b', 1));
fails('input', 'slopes', @() invcomp.contraction(-1, 1, 'b', 1, 'c', 1, 'slopes', [1 0]));
end

function test_a_system_with_an_input_and_an_output_is_realised()
A = [0.75 -0.125; 1 0];
[N, P, info] = invcomp.realize(A, 2, 'b', [1; 0], 'c', [2 -0.75]);
near(N, diag([0.25 0.5]));
near(P * info.b, [1; 0]);
near(info.b .* info.c', [1; 1]);
assert(isa(invcomp.realize(A, 1, 'b', single([1 0]), 'c', int8([0 1])), 'single'));
[~, ~, info] = invcomp.realize(cat(3, A, A), 2, 'b', [1; 0], 'c', cat(3, [2 -0.75], [0 1]));
assert(isequal({info.verdict}, {'found', 'impossible'}));
assert(isequal(invcomp.realize([0 -1; -1 0], 1, 'all_orders', true), [0 1; 1 0]));
fails('input', 'together', @() invcomp.realize(A, 1, 'b', [1; 0]));
fails('input', 'real', @() invcomp.realize(A, 1, 'b', [1i; 0], 'c', [0 1]));
end

function test_a_package_without_its_gateway_says_so()
source = fullfile(fileparts(mfilename('fullpath')), '..');
if exist('OCTAVE_VERSION', 'builtin')
    code = 'try, invcomp.compound(1, 1); catch failure, disp(failure.identifier); end';
    [~, printed] = system(sprintf('octave-cli --norc --no-history --quiet --path "%s" --eval "%s"', source, code));
    assert(strcmp(strtrim(printed), 'invcomp:install'), printed);
end
end

function test_clearing_is_safe_while_threads_live()
assert(trace(invcomp.compound(eye(20), 3)) == 1140);
mlock;
clear all; %#ok<CLALL>
assert(trace(invcomp.compound(eye(20), 3)) == 1140);
end
