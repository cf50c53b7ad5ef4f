function [A, info] = invert(varargin)
%INVERT The matrix whose k-th compound is M.
%   A = invcomp.invert(M, k) is verified against M. If there is none, that is
%   an error. For even k, -A is a solution too. Pages M(:, :, i) are a batch.
%
%   [A, info] = invcomp.invert(M, k) gives A = [] in place of that error, or in
%   a batch a page of NaN. info has one element for each page:
%     verdict         'unique' (up to a k-th root of unity), 'family', 'zero',
%                     'not_compound' or 'inconclusive'
%     reason, message why there is no A
%     u, v            a family is u * T * v.' for any T with det(T) = 1
%     residual        the relative distance from the compound of A to M
%     condition       how much a relative change in M is magnified in A
%     error_estimate  an estimate from above of the relative error of A
%     sign            the compound of A is sign * M; -1 only with up_to_sign
%     advice          'rounded', 'noisy' or 'wrong_entries', if M bears one out
%     other_order     the other order of index sets, if M is a compound in it
%     witness         with exact, the rows and cols of a minor that A misses
%     cautions        what the warning invcomp:caution says, if there is one
%   and tolerance, rank, singular_values, refined, n, m, k, method, verify and
%   backend.
%
%   Options, as name-value pairs:
%     tol      the largest residual to accept, by default sqrt(eps)
%     complex  true looks for a complex A even if M is real
%     up_to_sign  true if a real M is known only up to a factor
%     exact    true allows for no rounding in M, and proves the verdict. Then
%              tol, verify and method are not used.
%     verify   'full' (the default), or 'sampled' to check only some entries
%     method   'auto', 'pivot', or the paper's: 'svd', 'adjugate' and 'dual'
%     order, max_bytes  as in invcomp.compound
%
%   Example:
%     [A, info] = invcomp.invert(invcomp.compound(magic(5), 3), 3)
%     assert(isequal(A, magic(5)))
%
%   See also invcomp.compound, invcomp.nearest, invcomp.is_compound.
[M, k, options] = invcomp.internal.parse(varargin, {'M', 'k'}, ...
    {'tol', 'complex', 'exact', 'verify', 'method', 'order', 'max_bytes', 'up_to_sign'});
[A, ~, info] = invcomp.internal.run('invert', k, options, nargout > 1, M);
end
