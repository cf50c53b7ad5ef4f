function M = additive_compound(varargin)
%ADDITIVE_COMPOUND The k-th additive compound of a square matrix.
%   M = invcomp.additive_compound(A, k) has expm(M) equal to the k-th compound
%   of expm(A). For k = 2 in 'colex' order, it is the bialternate product.
%
%   Options and pages are as in invcomp.compound, and also:
%     sparse  whether M is sparse. By default it is if A is.
%
%   Example:
%     M = invcomp.additive_compound(sparse(diag([1 2 4])), 2)
%     assert(isequal(M, sparse(diag([3 5 6]))))
%
%   See also invcomp.invert_additive, invcomp.log_norm.
[A, k, options] = invcomp.internal.parse(varargin, {'A', 'k'}, {'sparse', 'exact', 'order', 'max_bytes'});
if ~isfield(options, 'sparse')
    options.sparse = issparse(A);
end
if options.sparse && ~ismatrix(A)
    error('invcomp:input', 'a sparse result cannot have pages');
end
operations = {'additive_compound', 'sparse'};
M = invcomp.internal.run(operations{1 + options.sparse}, k, invcomp.internal.exact_for_integers(options, A), false, A);
end
