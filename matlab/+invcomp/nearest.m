function [A, info] = nearest(varargin)
%NEAREST The matrix whose k-th compound is nearest to M.
%   [A, info] = invcomp.nearest(M, k) finds a local minimum of the Frobenius
%   distance. Pages M(:, :, i) are a batch. info has distance, residual (the
%   distance over the norm of M), iterations, and stop: 'exact',
%   'local_minimum', 'iteration_limit', or 'diverging' if there may be no
%   nearest compound.
%
%   Options, as name-value pairs:
%     start           a matrix to descend from
%     max_iterations  from each start, by default 200
%     complex, order, max_bytes  as in invcomp.invert
%
%   Example:
%     [A, info] = invcomp.nearest(eye(6) + diag(0.01, 5), 2)
%     assert(abs(info.distance - 0.01) < 1e-6)
%
%   See also invcomp.invert.
[M, k, options] = invcomp.internal.parse(varargin, {'M', 'k'}, ...
    {'start', 'max_iterations', 'complex', 'order', 'max_bytes'});
start = {};
if isfield(options, 'start')
    start = {options.start};
end
[A, ~, info] = invcomp.internal.run('nearest', k, options, true, M, start{:});
end
