% INVCOMP Compound matrices, and the way back from them.
%
% From A
%   compound          - The matrix of all k-by-k minors.
%   adjugate          - The k-th adjugate.
%   additive_compound - The k-th additive compound.
%   apply             - Multiply by a compound without forming it.
%   index_sets        - The labels of a compound's rows or columns.
%
% Back to A
%   invert            - The matrix whose k-th compound is M.
%   nearest           - The matrix whose k-th compound is nearest to M, or to measured minors.
%   factor_wedges     - Independent vectors from their wedges, in any order.
%   invert_additive   - The matrix whose k-th additive compound is M.
%   is_compound       - Whether M is a k-th compound.
%
% Systems
%   signs             - Prove or refute that a system is k-positive.
%   realize           - Coordinates in which it is.
%   is_totally_positive - Whether all minors are positive.
%   log_norm          - Test one matrix for k-contraction.
%   contraction       - Find one norm in which a set of Jacobians is k-contracting.
