function options = exact_for_integers(options, A)
%EXACT_FOR_INTEGERS Integers get exact minors however long that takes, unless the caller has said otherwise.
if isnumeric(A) && ~isfield(options, 'exact')
    entries = nonzeros(A);
    options.exact = double(isinteger(A) || all(entries == fix(entries) & abs(entries) < flintmax(class(A))));
end
end
