function mu = log_norm(varargin)
%LOG_NORM The logarithmic norm of the k-th additive compound.
%   mu = invcomp.log_norm(A, k, p) is for p = 1, 2 (the default) or Inf. If it
%   is negative, dx/dt = A*x is k-contracting. It has one entry for each page
%   of A, such as the Jacobians on a grid. The compound is not formed.
%
%   Example:
%     mu = invcomp.log_norm(diag([1 -3 -4]), 2, Inf)
%     assert(mu == -2)
%
%   See also invcomp.contraction, invcomp.additive_compound.
if nargin == 2
    varargin{3} = 2;
end
if numel(varargin) == 3
    varargin = [varargin(1:2), {'p'}, varargin(3)];
end
[A, k, options] = invcomp.internal.parse(varargin, {'A', 'k'}, {'p'});
mu = invcomp.internal.run('log_norm', k, options, false, A);
if isa(A, 'single')
    mu = single(mu);
end
end
