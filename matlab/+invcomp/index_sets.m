function sets = index_sets(varargin)
%INDEX_SETS The labels of a compound's rows or columns.
%   S = invcomp.index_sets(n, k) has one set of k indices from 1:n in each row.
%   The options order and max_bytes are as in invcomp.compound.
%
%   Example:
%     S = invcomp.index_sets(4, 2)
%     assert(isequal(S, nchoosek(1:4, 2)))
%
%   See also invcomp.compound, nchoosek.
[n, k, options] = invcomp.internal.parse(varargin, {'n', 'k'}, {'order', 'max_bytes'});
sets = invcomp.internal.run('index_sets', k, options, false, n);
end
