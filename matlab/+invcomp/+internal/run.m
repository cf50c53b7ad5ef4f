function [first, second, info] = run(operation, k, options, wants_info, varargin)
%RUN Call the gateway on one or two arrays, in their common class, and give the results their pages.
is_complex = isfield(options, 'complex') && options.complex;
names = fieldnames(options);
pairs = [names, struct2cell(options)]';
is_number = strcmp(names, 'p') | strcmp(names, 'strict');
number = pairs(2, is_number);
pairs = pairs(:, ~is_number & ~cellfun(@(name) any(strcmp(name, {'additive', 'complex', 'sparse', 'start'})), names));
wants_info = double(wants_info);

pages = 1;
precision = 'double';
for at = 1:numel(varargin)
    given = varargin{at};
    check(given);
    is_complex = is_complex || ~isreal(given);
    if isa(given, 'single') && ~strcmp(operation, 'sparse')
        precision = 'single';
    end
    shape = size(given);
    if numel(shape) > 2 && ~isequal(pages, 1) && ~isequal(pages, shape(3:end))
        error('invcomp:input', 'the two arrays must have the same pages, or one must be a matrix');
    elseif numel(shape) > 2
        pages = shape(3:end);
    end
end

try
    for given = varargin(cellfun(@issparse, varargin))
        bytes = 8 * prod(size(given{1})); %#ok<PSIZE> NUMEL may overflow.
        [~, ~, ~, ~] = invcomp.internal.gateway('check_size', 0, pairs, 0, bytes);
    end
    arrays = cellfun(@(x) feval(precision, full(x)), varargin, 'UniformOutput', false);
    % Octave makes a complex array real again when it can, so this conversion comes last.
    if ~is_complex
        [first, second, info, cautions] = invcomp.internal.gateway(operation, k, pairs, wants_info, arrays{:}, number{:});
    elseif isscalar(arrays)
        [first, second, info, cautions] = invcomp.internal.gateway(operation, k, pairs, wants_info, complex(arrays{1}), number{:});
    else
        [first, second, info, cautions] = invcomp.internal.gateway(operation, k, pairs, wants_info, complex(arrays{1}), complex(arrays{2}));
    end
catch failure
    if ~strncmp(failure.identifier, 'invcomp:', 8) && ~has_gateway()
        error('invcomp:install', ['the compiled gateway is missing, or is for another host. Build the package with ', ...
              '"cargo xtask matlab --out DIR", and put DIR on the path. %s'], failure.message);
    end
    error(identifier_for(failure), '%s', regexprep(failure.message, '^gateway: ', ''));
end

if ~isempty(cautions{1})
    warn(cautions{:});
end

if strcmp(operation, 'contraction')
    return
elseif any(strcmp(operation, {'is_compound', 'is_totally_positive', 'log_norm', 'signs'}))
    first = reshape(first, [pages, 1]);
elseif numel(pages) > 1
    first = reshape(first, [size(first, 1), size(first, 2), pages]);
end
if numel(pages) > 1 && ~isempty(second)
    second = reshape(second, size(first));
end
if wants_info
    info = reshape(info, [pages, 1]);
end
end

function warn(text, first_and_count)
if first_and_count(1) > 0
    text = sprintf('page %d (the first of %d with a caution): %s', first_and_count, text);
end
warning('invcomp:caution', '%s', text);
end

function yes = has_gateway()
% A gateway that loads refuses a call with no arguments.
try
    invcomp.internal.gateway();
catch failure
    yes = strcmp(failure.identifier, 'invcomp:input');
end
end

function identifier = identifier_for(failure)
% The host's own failures get one of our identifiers too. Its messages depend on its language.
identifier = failure.identifier;
if any(strcmp(identifier, {'MATLAB:nomem', 'MATLAB:pmaxsize', 'MATLAB:array:SizeLimitExceeded', ...
                           'Octave:out-of-memory', 'Octave:bad-alloc'}))
    identifier = 'invcomp:size';
elseif ~strncmp(identifier, 'invcomp:', 8)
    identifier = 'invcomp:internal';
end
end

function check(array)
if ~(isnumeric(array) || islogical(array))
    error('invcomp:input', 'expected a numeric or logical array, not one of class %s', class(array));
elseif isinteger(array) && intmax(class(array)) > 2^53 && any(abs(array(:)) > cast(2^53, class(array)))
    error('invcomp:input', 'an integer is beyond 2^53; if it may be rounded, pass double() of the array');
end
end
