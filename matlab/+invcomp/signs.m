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
%   s = invcomp.signs(A) concerns every order. s.orders(k) has the fields above,
%   beside s.totally_positive and s.totally_nonnegative. An order that only too
%   many minors could settle has the sign [], and a message.
%
%   The option max_bytes limits the minors that may be gone through.
%
%   Example:
%     s = invcomp.signs([-1 0 -9; 1 -1 0; 0 1 -1], 2, 'continuous', true)
%     assert(s.is_k_positive)
%
%   See also invcomp.is_totally_positive, invcomp.realize.
if nargin == 1 || (nargin > 1 && ~isnumeric(varargin{2}) && mod(nargin, 2) == 1)
    [A, options] = invcomp.internal.parse(varargin, {'A'}, {'continuous', 'max_bytes'});
    [~, ~, s] = invcomp.internal.run('all_signs', 0, options, true, A);
    for at = 1:numel(s)
        for k = 1:numel(s(at).orders)
            order = s(at).orders(k);
            if ~isempty(order.sign)
                s(at).orders(k).is_k_positive = ~strcmp(order.sign, 'mixed') && isempty(order.entry);
            end
        end
    end
    return
end
[A, k, options] = invcomp.internal.parse(varargin, {'A', 'k'}, {'continuous', 'max_bytes'});
[yes, ~, s] = invcomp.internal.run('signs', k, options, true, A);
s = cell2struct([struct2cell(s); reshape(num2cell(logical(yes)), [1, size(s)])], [fieldnames(s); {'is_k_positive'}]);
s = reshape(s, size(yes));
end
