function M = compound(varargin)
%COMPOUND The matrix of all k-by-k minors.
%   M = invcomp.compound(A, k) has det(A(I, J)) for all sets I and J of k
%   indices, in the order of invcomp.index_sets. It is empty if k exceeds a
%   side of A. A minor that the zeros of A force to vanish is exactly 0, and
%   integers give exact minors. Pages A(:, :, i) are a batch. If the minors may
%   have few correct digits, there is a warning invcomp:caution.
%
%   Options, as name-value pairs:
%     exact      true rounds each minor only once
%     order      of the index sets: 'lex' (the default) or 'colex'
%     max_bytes  the largest result, by default 8 GiB
%
%   Example:
%     M = invcomp.compound([1 2 3; 4 5 6], 2)
%     assert(isequal(M, [-3 -6 -3]))
%
%   See also invcomp.invert, invcomp.apply.
[A, k, options] = invcomp.internal.parse(varargin, {'A', 'k'}, {'exact', 'order', 'max_bytes'});
M = invcomp.internal.run('compound', k, invcomp.internal.exact_for_integers(options, A), false, A);
end
