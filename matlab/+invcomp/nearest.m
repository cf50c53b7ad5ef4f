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
%     seed            of the random starts, by default 0
%     complex, order, max_bytes  as in invcomp.invert
%     up_to_sign      likewise, with the sign in info.sign. Without it, a
%                     warning says if -M fits far better.
%
%   For measured minors:
%     'omitnan'       as a word alone: NaN marks an entry that is missing
%     robust          true if some entries may be wrong
%     sigma           the standard deviation of each entry, expanded to M
%     relative        true if sigma is a share of each entry
%   info then also has determined, without which A is not to be used; doubt,
%   a word for why it is not;
%   outliers, with the row and column of a wrong entry in each row;
%   standard_error, of each entry of A; and message, which says all that.
%
%   Example:
%     [A, info] = invcomp.nearest(eye(6) + diag(0.01, 5), 2)
%     assert(abs(info.distance - 0.01) < 1e-6)
%     M = invcomp.compound(vander(1:5), 2);
%     M(1, 4) = NaN;
%     M(8, 3) = -M(8, 3);
%     [A, info] = invcomp.nearest(M, 2, 'omitnan', 'robust', true);
%     assert(info.determined && isequal(info.outliers, [8 3]))
%
%   See also invcomp.invert.
for at = fliplr(find(cellfun(@is_omitnan, varargin)))
    has_value = at < numel(varargin) && (isnumeric(varargin{at + 1}) || islogical(varargin{at + 1}));
    pair = {'missing', true};
    varargin = [varargin(1:at - 1), pair(1:2 - has_value), varargin(at + 1:end)];
end
[M, k, options] = invcomp.internal.parse(varargin, {'M', 'k'}, ...
    {'start', 'max_iterations', 'complex', 'order', 'max_bytes', 'missing', 'robust', 'sigma', 'relative', ...
     'up_to_sign', 'seed'});
if isfield(options, 'sigma')
    options.sigma = deviations(options.sigma, M);
end
start = {};
if isfield(options, 'start')
    start = {options.start};
end
[A, ~, info] = invcomp.internal.run('nearest', k, options, true, M, start{:});
end

function yes = is_omitnan(value)
yes = (ischar(value) || isstring(value)) && isequal(strcmpi(value, 'omitnan'), true);
end

function sigma = deviations(sigma, M)
if ~(isnumeric(sigma) && isreal(sigma))
    error('invcomp:input', 'sigma must be an array of real numbers');
end
[own, whole] = deal(size(sigma), size(M));
if ~(ismatrix(sigma) || isequal(own(3:end), whole(3:end)))
    error('invcomp:input', 'sigma must have the pages of M, or be one matrix');
end
sigma = full(double(sigma));
end
