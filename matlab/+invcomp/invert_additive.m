function [A, info] = invert_additive(varargin)
%INVERT_ADDITIVE The matrix whose k-th additive compound is M.
%   A = invcomp.invert_additive(M, k) is an error if there is none.
%
%   [A, info] = invcomp.invert_additive(M, k) gives A = [] instead. info has
%   verdict, residual, reason, message and witness as in invcomp.invert, and
%   unique, which is false for k = n > 1: only the trace of A is then
%   determined.
%
%   Pages, and the options tol, exact, order and max_bytes, are as in
%   invcomp.invert.
%
%   Example:
%     A = invcomp.invert_additive(diag([3 5 6]), 2)
%     assert(isequal(A, diag([1 2 4])))
%
%   See also invcomp.additive_compound.
[M, k, options] = invcomp.internal.parse(varargin, {'M', 'k'}, {'tol', 'exact', 'order', 'max_bytes'});
[A, ~, info] = invcomp.internal.run('invert_additive', k, options, nargout > 1, M);
end
