function [N, P, info] = realize(varargin)
%REALIZE Coordinates in which a system is k-positive.
%   [N, P] = invcomp.realize(A, k) gives N = P \ A * P with proven signs, for
%   x(t+1) = A*x(t) and a real square A. If none is found, that is an error.
%   Pages A(:, :, i) are a batch.
%
%   [N, P, info] = invcomp.realize(A, k) gives N = P = [] instead, or in a
%   batch pages of NaN. info has one element for each page:
%     verdict    'found', 'impossible', or 'not_found', which proves nothing
%     message    the proof, what was tried, or that P only renumbers the states
%     sign       of N, as in invcomp.signs
%     residual   of A*P = P*N, relative
%     condition  of P
%     b, c       P \ b and c * P, if those were given
%
%   Options, as name-value pairs:
%     b, c        an input and an output. The compound systems of the orders 1
%                 to k must then all be positive. Only k = 1 takes several.
%     all_orders  true asks of A alone for the sign + in each order up to k
%     continuous  true is for dx/dt = A*x
%     seed        of the search
%     max_bytes   as in invcomp.signs
%
%   Example:
%     A = [-5 3 -9 6; 2 -3 0 0; -2 3 -6 2; -5 6 -11 4];
%     [N, P] = invcomp.realize(A, 2, 'continuous', true)
%     assert(nnz(N) == 8 && norm(A*P - P*N) < 1e-10)
%
%   See also invcomp.signs.
[A, k, options] = invcomp.internal.parse(varargin, {'A', 'k'}, {'b', 'c', 'all_orders', 'continuous', 'seed', 'max_bytes'});
if isfield(options, 'b') ~= isfield(options, 'c')
    error('invcomp:input', 'b and c go together');
elseif isfield(options, 'b')
    % The coarsest of the three sets the precision.
    if isnumeric(A) && (isa(options.b, 'single') || isa(options.c, 'single'))
        A = single(full(A));
    end
    options.b = like(A, options.b, 'b');
    options.c = like(A, options.c, 'c');
end
[N, P, info] = invcomp.internal.run('realize', k, options, nargout > 2, A);
end

function x = like(A, x, name)
shape = size(x);
of_A = size(A);
if ~((isnumeric(x) || islogical(x)) && isreal(x) && isreal(A))
    error('invcomp:input', 'A and %s must be real numeric arrays', name);
elseif numel(shape) > 2 && ~isequal(shape(3:end), of_A(3:end))
    error('invcomp:input', '%s must be a matrix, or have the pages of A', name);
end
x = full(double(x));
if isa(A, 'single')
    x = single(x);
end
end
