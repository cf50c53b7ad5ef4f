function Y = apply(varargin)
%APPLY Multiply by a compound without forming it.
%   Y = invcomp.apply(A, k, X) is invcomp.compound(A, k) * X. A, X or both may
%   have pages.
%
%   Options, as name-value pairs:
%     additive          true multiplies by the additive compound
%     order, max_bytes  as in invcomp.compound
%
%   Example:
%     y = invcomp.apply(diag([1 2 3]), 2, [1; 1; 1])
%     assert(isequal(y, [2; 3; 6]))
%
%   See also invcomp.compound.
[A, k, X, options] = invcomp.internal.parse(varargin, {'A', 'k', 'X'}, {'additive', 'order', 'max_bytes'});
operations = {'apply', 'apply_additive'};
Y = invcomp.internal.run(operations{1 + (isfield(options, 'additive') && options.additive)}, k, options, false, A, X);
end
