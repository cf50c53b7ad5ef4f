function s = signs(varargin)
%SIGNS Prove or refute that a system is k-positive.
%   s = invcomp.signs(A, k) concerns x(t+1) = A*x(t), and the k-by-k minors of
%   the real matrix A. s has one element for each page of A:
%     is_k_positive  whether they have one sign, with zeros allowed
%     sign       'positive', 'nonnegative', 'negative', 'nonpositive', 'zero'
%                or 'mixed'
%     witnesses  positive, zero and negative: the rows and cols of such a
%                minor, or []
%     fragile    the witnesses whose sign may come from rounding A
%
%   s = invcomp.signs(A, k, 'continuous', true) concerns dx/dt = A*x, and the
%   entries off the diagonal of the additive compound. None may be negative.
%   If one is, s.entry is the row and column of the entry of A to blame.
%
%   The option max_bytes limits the minors that may be gone through.
%
%   Example:
%     s = invcomp.signs([-1 0 -9; 1 -1 0; 0 1 -1], 2, 'continuous', true)
%     assert(s.is_k_positive)
%
%   See also invcomp.realize.
[A, k, options] = invcomp.internal.parse(varargin, {'A', 'k'}, {'continuous', 'max_bytes'});
[yes, ~, found] = invcomp.internal.run('signs', k, options, {'sign', 'positive', 'zero', 'negative', 'fragile', 'entry'}, A);
s = struct('k', k, 'sign', cell(size(found)), 'is_k_positive', num2cell(logical(yes)), ...
           'witnesses', [], 'fragile', [], 'entry', []);
for at = 1:numel(found)
    one = found(at);
    s(at).sign = one.sign;
    s(at).witnesses = struct('positive', minors(one.positive), 'zero', minors(one.zero), 'negative', minors(one.negative));
    s(at).fragile = minors(one.fragile);
    s(at).entry = one.entry;
end
end

function list = minors(stacked)
list = [];
if ~isempty(stacked)
    list = struct('rows', num2cell(stacked(1:2:end, :), 2), 'cols', num2cell(stacked(2:2:end, :), 2));
end
end
