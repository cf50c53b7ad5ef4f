function found = contraction(varargin)
%CONTRACTION One norm in which each of a set of Jacobians is k-contracting.
%   found = invcomp.contraction(J, k, p) is for p = 1, 2 (the default) or Inf.
%   The pages of J, or the matrices of a cell array, are one set. What is
%   proven holds for their convex hull, in continuous time: dx/dt = J*x.
%   found is a struct:
%     verdict      'contracting' if the rate is negative, and else 'not_shown'
%     weights      for p = 1 or Inf: a column w, with one entry for each index
%                  set. The norm is that of w .* additive_compound(J, k) ./ w'.
%     transform    for p = 2: a P. The norm is that of the additive compound of
%                  P \ J * P.
%     multipliers  for a network whose corners are too many to list: with them,
%                  one symmetric eigenvalue problem checks the rate
%     rate         a proven upper bound on each logarithmic norm
%     lower_bound  no weights, or no P, give a rate below this
%     worst        the page that sets the rate
%     message      the verdict in words
%
%   Options, as name-value pairs after p:
%     b, c, slopes      J is the A of a real network dx/dt = A*x + b*phi(c*x), and
%                       the set is every A + b*diag(d)*c with d between the
%                       slopes: [low high], or such a row for each column of b
%     order, max_bytes  as in invcomp.compound
%
%   Example:
%     loop = @(gain) [-1 0 -gain; 1 -1 0; 0 1 -1];
%     found = invcomp.contraction({loop(0), loop(7)}, 2, 1)
%     assert(strcmp(found.verdict, 'contracting'))
%
%   See also invcomp.log_norm.
if nargin > 2 && mod(nargin, 2) == 1
    varargin = [varargin(1:2), {'p'}, varargin(3:end)];
end
[J, k, options] = invcomp.internal.parse(varargin, {'J', 'k'}, {'p', 'b', 'c', 'slopes', 'order', 'max_bytes'});
if ~isfield(options, 'p')
    options.p = 2;
end
if iscell(J)
    J = as_pages(J);
end
names = {'b', 'c', 'slopes'};
if any(isfield(options, names))
    if ~all(isfield(options, names))
        error('invcomp:input', 'a network needs all of b, c and slopes');
    end
    J = as_real(J, 'A');
    for name = names
        options.(name{1}) = as_real(options.(name{1}), name{1});
    end
    if numel(options.slopes) == 2
        options.slopes = options.slopes(:)';
    end
end
[~, ~, found] = invcomp.internal.run('contraction', k, options, true, J);
found.worst = found.worst + 1;
for name = {'transform', 'multipliers'}
    if ~isfield(found, name{1})
        found.(name{1}) = [];
    end
end
found = orderfields(found, {'verdict', 'weights', 'transform', 'rate', 'lower_bound', 'worst', 'message', 'multipliers'});
end

function x = as_real(x, name)
if ~((isnumeric(x) || islogical(x)) && isreal(x) && ismatrix(x))
    error('invcomp:input', 'for a network, %s must be one real matrix', name);
end
x = full(double(x));
end

function pages = as_pages(cells)
for at = 1:numel(cells)
    if ~((isnumeric(cells{at}) || islogical(cells{at})) && ismatrix(cells{at}))
        error('invcomp:input', 'cell %d holds no numeric matrix', at);
    elseif ~isequal(size(cells{at}), size(cells{1}))
        error('invcomp:input', 'matrix %d is %dx%d, but the first is %dx%d', at, size(cells{at}), size(cells{1}));
    end
    % Beside an integer or a single, a double would be rounded.
    cells{at} = full(double(cells{at}));
end
pages = zeros(0, 0, 0);
if ~isempty(cells)
    pages = cat(3, cells{:});
end
end
