function yes = is_totally_positive(varargin)
%IS_TOTALLY_POSITIVE Whether all minors of a real matrix are positive.
%   tf = invcomp.is_totally_positive(A) is exact for the numbers given, and has
%   one entry for each page of A. If rounding A may have decided it, there is a
%   warning invcomp:caution.
%
%   Options, as name-value pairs:
%     order      the largest minors that count, by default all
%     strict     false allows minors that are zero
%     max_bytes  as in invcomp.signs
%
%   Example:
%     tf = invcomp.is_totally_positive(cat(3, pascal(4), eye(4)))
%     assert(isequal(tf, [true; false]))
%
%   See also invcomp.signs.
[A, options] = invcomp.internal.parse(varargin, {'A'}, {'order', 'strict', 'max_bytes'}, {'order'});
last = max([size(A, 1), size(A, 2)]);
if isfield(options, 'order')
    last = options.order;
    options = rmfield(options, 'order');
end
if ~isfield(options, 'strict')
    options.strict = 1;
end
yes = logical(invcomp.internal.run('is_totally_positive', last, options, false, A));
end
