function varargout = parse(given, required, allowed, counts)
%PARSE Check a call's arguments. Returns the required ones, and then a struct of the options given.
%   Those named k or n must be counts, as must any options in `counts`.
%   An option's name may have any case, and no underscores.
if numel(given) < numel(required)
    error('invcomp:input', 'expected the arguments %s', strjoin(required, ', '));
end
varargout = given(1:numel(required));
for at = find(strcmp(required, 'k') | strcmp(required, 'n'))
    varargout{at} = count(required{at}, given{at});
end

options = struct();
for at = numel(required) + 1:2:numel(given)
    name = allowed(strcmp(strrep(word(given{at}), '_', ''), strrep(allowed, '_', '')));
    if isempty(name) || at == numel(given)
        error('invcomp:input', 'argument %d must be the name of an option, with a value after it: %s', ...
              at, strjoin(allowed, ', '));
    end
    if nargin > 3 && any(strcmp(name, counts))
        options.(name{1}) = count(name{1}, given{at + 1});
    else
        options.(name{1}) = checked(name{1}, given{at + 1});
    end
end
varargout{end + 1} = options;
end

function value = count(name, value)
if ~(isnumeric(value) && isscalar(value) && isreal(value) && value >= 0 && value < 2^53 && value == fix(value))
    error('invcomp:input', '%s must be a whole number from 0 on', name);
end
value = full(double(value));
end

function text = word(value)
% In lower case, or '' for what is not text.
text = '';
if (ischar(value) && isrow(value)) || (isstring(value) && isscalar(value))
    text = lower(char(value));
end
end

function value = checked(name, value)
if any(strcmp(name, {'start', 'sigma', 'b', 'c', 'slopes'}))
    return
elseif any(strcmp(name, {'order', 'method', 'verify'}))
    value = word(value);
elseif strcmp(name, 'p') && strcmp(word(value), 'inf')
    value = Inf;
elseif (isnumeric(value) || islogical(value)) && isscalar(value) && isreal(value)
    value = full(double(value));
else
    error('invcomp:input', '%s must be one real number, or true or false', name);
end
if any(strcmp(name, {'additive', 'all_orders', 'complex', 'missing', 'relative', 'robust', 'sparse', 'strict'})) && value ~= 0 && value ~= 1
    error('invcomp:input', '%s must be true or false', name);
end
end
