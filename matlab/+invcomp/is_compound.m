function yes = is_compound(varargin)
%IS_COMPOUND Whether M is a k-th compound.
%   tf = invcomp.is_compound(M, k) has one entry for each page of M. It is an
%   error if rounding leaves the answer open. The options tol, complex, exact,
%   up_to_sign, verify, order and max_bytes are as in invcomp.invert.
%
%   Example:
%     tf = invcomp.is_compound(cat(3, eye(3), diag([1 1 0])), 2)
%     assert(isequal(tf, [true; false]))
%
%   See also invcomp.invert.
[M, k, options] = invcomp.internal.parse(varargin, {'M', 'k'}, ...
    {'tol', 'complex', 'exact', 'verify', 'order', 'max_bytes', 'up_to_sign'});
yes = logical(invcomp.internal.run('is_compound', k, options, false, M));
end
