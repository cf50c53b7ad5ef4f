function M = adjugate(varargin)
%ADJUGATE The k-th adjugate of a square matrix.
%   M = invcomp.adjugate(A, k) is det(A) * invcomp.compound(inv(A), k),
%   continued to singular A. Options and pages are as in invcomp.compound.
%
%   Example:
%     M = invcomp.adjugate([1 2; 3 6], 1)
%     assert(isequal(M, [6 -2; -3 1]))
%
%   See also invcomp.compound.
[A, k, options] = invcomp.internal.parse(varargin, {'A', 'k'}, {'exact', 'order', 'max_bytes'});
M = invcomp.internal.run('adjugate', k, invcomp.internal.exact_for_integers(options, A), false, A);
end
