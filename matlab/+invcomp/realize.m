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
%
%   Options, as name-value pairs:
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
[A, k, options] = invcomp.internal.parse(varargin, {'A', 'k'}, {'continuous', 'seed', 'max_bytes'});
[N, P, info] = invcomp.internal.run('realize', k, options, nargout > 2, A);
end
