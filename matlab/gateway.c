/* The one MEX function of the package. It runs an operation of invcomp.h on each page of an array.
 *
 *   [first, second, info, cautions] = gateway(operation, k, options, wants_info, A, X)
 *
 * `options` has a name and a value in each column. `info` has the report of each page, if that is
 * wanted, and if not a "no" is an error. `cautions` is {text, [page, count]} for the first page
 * that has any. X is the second matrix, or a number that the operation needs, and may be left out. Errors are raised
 * only between calls of the library, so none unwinds through it. */
#include <invcomp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "mex.h"

#if !MX_HAS_INTERLEAVED_COMPLEX
#error "Build with -R2018a"
#endif

typedef char indices_need_64_bits[sizeof(mwIndex) == sizeof(size_t) ? 1 : -1];

enum { OPERATION, K, OPTIONS, WANTS_INFO, A, X };

/* What an empty page counts against the size limit. It takes no memory, but it does take time. */
enum { EMPTY_PAGE = 4096 };

typedef char word[32];

/* If the host runs out of memory it leaves this function at once, and the next call frees this. */
static invcomp_context *context;

/* Octave notes Ctrl-C in a variable. MATLAB documents no way to ask. */
static int interrupted(void *unused) {
    (void)unused;
#ifdef HAVE_OCTAVE
    extern volatile sig_atomic_t octave_interrupt_state;
    return octave_interrupt_state > 0;
#else
    return 0;
#endif
}

static void release(void) {
    invcomp_free(context);
    context = NULL;
}

static const char *identifier(int status) {
    switch (status) {
    case INVCOMP_NOT_COMPOUND: return "invcomp:notCompound";
    case INVCOMP_INCONCLUSIVE: return "invcomp:inconclusive";
    case INVCOMP_IMPOSSIBLE: return "invcomp:impossible";
    case INVCOMP_NOT_FOUND: return "invcomp:notFound";
    case INVCOMP_BAD_INPUT: return "invcomp:input";
    case INVCOMP_TOO_LARGE: return "invcomp:size";
    case INVCOMP_RANGE: return "invcomp:range";
    case INVCOMP_CANCELLED: return "invcomp:cancelled";
    default: return "invcomp:internal";
    }
}

static void require(int holds, int status, const char *message) {
    if (holds) return;
    release();
    /* Lets Octave act on Ctrl-C in its own way, which no `catch` can swallow. */
    if (interrupted(NULL)) mexEvalString("1;");
    mexErrMsgIdAndTxt(identifier(status), "%s", message);
}

static void check(int status) { require(status == INVCOMP_OK, status, invcomp_message()); }

/* Raises the error for a status, from the library's message. */
static void fail(int status, size_t page, size_t pages) {
    char message[1200];
    const int at = pages > 1 ? sprintf(message, "page %.0f: ", (double)page + 1) : 0;
    snprintf(message + at, 1024, "%s", invcomp_message());
    require(0, status, message);
}

/* ---- From the host ---- */

static const char *text_of(const mxArray *array, word text) {
    require(array && !mxGetString(array, text, sizeof(word)), INVCOMP_BAD_INPUT,
            "expected a short word");
    return text;
}

static double number_of(const mxArray *array) {
    const int is_number = array && mxIsDouble(array) && mxGetNumberOfElements(array) == 1;
    require(is_number, INVCOMP_BAD_INPUT, "expected one number");
    return mxGetScalar(array);
}

static size_t count_of(const mxArray *array) {
    const double count = number_of(array);
    require(count >= 0 && count < 1e18, INVCOMP_BAD_INPUT, "expected a count");
    return (size_t)count;
}

static size_t size_of(int type) {
    return type == INVCOMP_FLOAT ? 4 : type == INVCOMP_COMPLEX_DOUBLE ? 16 : 8;
}

static void *entries_of(const mxArray *array) {
#ifdef HAVE_OCTAVE
    /* Octave 7 refuses its own complex singles to the typed function. */
    if (mxIsSingle(array)) return mxGetData(array);
#endif
    if (mxIsComplex(array))
        return mxIsSingle(array) ? (void *)mxGetComplexSingles(array) : mxGetComplexDoubles(array);
    return mxIsSingle(array) ? (void *)mxGetSingles(array) : mxGetDoubles(array);
}

static size_t pages_of(const mxArray *array) {
    size_t pages = 1;
    for (size_t axis = 2; axis < (size_t)mxGetNumberOfDimensions(array); axis++)
        pages *= (size_t)mxGetDimensions(array)[axis];
    return pages;
}

/* One page serves for all. Where there is none, zeros stand in, so that the result has a shape. */
static invcomp_matrix page_of(const mxArray *array, size_t page) {
    static const double zero[2];
    require((mxIsDouble(array) || mxIsSingle(array)) && !mxIsSparse(array), INVCOMP_BAD_INPUT,
            "expected a full array of class double or single");
    const int real = mxIsSingle(array) ? INVCOMP_FLOAT : INVCOMP_DOUBLE;
    const int complex = mxIsSingle(array) ? INVCOMP_COMPLEX_FLOAT : INVCOMP_COMPLEX_DOUBLE;
    const size_t rows = (size_t)mxGetDimensions(array)[0], cols = (size_t)mxGetDimensions(array)[1];
    invcomp_matrix matrix = {zero, mxIsComplex(array) ? complex : real, rows, cols, 0, 0};
    if (mxGetNumberOfElements(array) > 0) {
        const size_t before = page % pages_of(array) * rows * cols * size_of(matrix.type);
        matrix.data = (const char *)entries_of(array) + before;
        matrix.row_stride = 1;
        matrix.col_stride = (ptrdiff_t)rows;
    }
    return matrix;
}

/* The options that are arrays, if they are given. */
enum { SIGMA, INPUT, OUTPUT, SLOPES, ARRAYS };
static const mxArray *arrays[ARRAYS];

static void set_options(const mxArray *options) {
    static const char *const names[ARRAYS] = {"sigma", "b", "c", "slopes"};
    memset(arrays, 0, sizeof arrays);
    for (size_t at = 0; at + 1 < mxGetNumberOfElements(options); at += 2) {
        word name, text;
        text_of(mxGetCell(options, (mwIndex)at), name);
        const mxArray *value = mxGetCell(options, (mwIndex)at + 1);
        int which = 0;
        while (which < ARRAYS && strcmp(name, names[which])) which++;
        if (which < ARRAYS) {
            arrays[which] = value;
            continue;
        }
        check(value && mxIsChar(value) ? invcomp_set_text(context, name, text_of(value, text))
                                       : invcomp_set_number(context, name, number_of(value)));
    }
}

/* ---- To the host ---- */

/* This leaves the entries unset, and Octave 7 itself would give complex ones half their room. */
static void *with_room(mxArray *array, size_t bytes) {
    if (bytes == 0) return NULL;
    void *entries = mxRealloc(entries_of(array), bytes);
    require(entries != NULL, INVCOMP_TOO_LARGE, "out of memory");
    if (mxIsComplex(array))
        mxIsSingle(array) ? mxSetComplexSingles(array, entries)
                          : mxSetComplexDoubles(array, entries);
    else
        mxIsSingle(array) ? mxSetSingles(array, entries) : mxSetDoubles(array, entries);
    return entries;
}

/* Pages of the buffer's type and shape. The buffer becomes the first. */
static mxArray *allocate(invcomp_buffer *buffer, size_t pages) {
    const int type = buffer->type;
    const int is_single = type == INVCOMP_FLOAT || type == INVCOMP_COMPLEX_FLOAT;
    const int is_complex = type == INVCOMP_COMPLEX_FLOAT || type == INVCOMP_COMPLEX_DOUBLE;
    const mwSize shape[] = {(mwSize)buffer->rows, (mwSize)buffer->cols, (mwSize)pages};
    mxArray *array = mxCreateNumericMatrix(0, 0, is_single ? mxSINGLE_CLASS : mxDOUBLE_CLASS,
                                           is_complex ? mxCOMPLEX : mxREAL);
    buffer->data = with_room(array, buffer->rows * buffer->cols * pages * size_of(type));
    buffer->row_stride = 1;
    buffer->col_stride = (ptrdiff_t)buffer->rows;
    mxSetDimensions(array, shape, 3);
    return array;
}

/* Turns indices from 0 into doubles from 1, in place. */
static void count_from_one(const invcomp_buffer *buffer) {
    for (size_t at = 0; buffer->type == INVCOMP_INDEX && at < buffer->rows * buffer->cols; at++) {
        size_t index;
        memcpy(&index, (char *)buffer->data + at * sizeof index, sizeof index);
        ((double *)buffer->data)[at] = (double)index + 1;
    }
}

/* To be freed with mxFree. Null if the report has no such text. */
static char *text_field(const char *name) {
    invcomp_buffer buffer;
    if (invcomp_describe(context, name, &buffer) != INVCOMP_OK) return NULL;
    char *text = mxMalloc(buffer.rows);
    check(invcomp_get_text(context, name, text, buffer.rows));
    return text;
}

static mxArray *string_field(const char *name) {
    char *text = text_field(name);
    mxArray *array = text ? mxCreateString(text) : NULL;
    mxFree(text);
    return array;
}

static double number_field(const char *name) {
    double value;
    check(invcomp_get_number(context, name, &value));
    return value;
}

static mxArray *matrix_field(const char *name) {
    invcomp_buffer buffer;
    check(invcomp_describe(context, name, &buffer));
    mxArray *array = allocate(&buffer, 1);
    check(invcomp_get(context, name, &buffer));
    count_from_one(&buffer);
    return array;
}

/* The rows and the cols of each minor. */
static mxArray *minors_field(const char *name) {
    mxArray *stacked = matrix_field(name);
    const size_t rows = mxGetM(stacked), k = mxGetN(stacked);
    const char *sides[] = {"rows", "cols"};
    mxArray *minors = rows > 0 ? mxCreateStructMatrix((mwSize)rows / 2, 1, 2, sides) : NULL;
    for (size_t i = 0; i < rows; i++) {
        mxArray *set = mxCreateDoubleMatrix(1, (mwSize)k, mxREAL);
        for (size_t j = 0; j < k; j++) mxGetDoubles(set)[j] = mxGetDoubles(stacked)[i + j * rows];
        mxSetFieldByNumber(minors, (mwIndex)i / 2, (int)i % 2, set);
    }
    mxDestroyArray(stacked);
    return minors;
}

/* Takes the next line of the report's "fields" if its name starts with the prefix, and cuts it into
 * that name and its kind. */
static char *next_name(char **lines, const char *prefix, char **kind) {
    char *name = *lines;
    if (!*name || strncmp(name, prefix, strlen(prefix))) return NULL;
    *kind = strchr(name, ' ');
    *lines = strchr(*kind, '\n');
    *(*kind)++ = *(*lines)++ = '\0';
    return name;
}

/* Gives one struct of an array the fields whose names start with the prefix. Null stands for []. */
static void set_fields(mxArray *structs, size_t at, char **lines, const char *prefix) {
    char *name, *kind, inner[128];
    while ((name = next_name(lines, prefix, &kind))) {
        mxArray *value = NULL;
        if (!strcmp(kind, "flag")) value = mxCreateLogicalScalar(number_field(name) != 0);
        if (!strcmp(kind, "text")) value = string_field(name);
        if (!strcmp(kind, "number") || !strcmp(kind, "matrix")) value = matrix_field(name);
        if (!strcmp(kind, "minors")) value = minors_field(name);
        if (!strcmp(kind, "record")) {
            snprintf(inner, sizeof inner, "%s.", name);
            set_fields(value = mxCreateStructMatrix(1, 1, 0, NULL), 0, lines, inner);
        } else if (!strcmp(kind, "list")) {
            const size_t count = (size_t)number_field(name);
            value = mxCreateStructMatrix((mwSize)count, 1, 0, NULL);
            for (size_t item = 0; item < count; item++) {
                snprintf(inner, sizeof inner, "%s.", next_name(lines, name, &kind));
                set_fields(value, item, lines, inner);
            }
        }
        name += strlen(prefix);
        if (mxGetFieldNumber(structs, name) < 0) mxAddField(structs, name);
        if (value && at < mxGetNumberOfElements(structs)) mxSetField(structs, (mwIndex)at, name, value);
    }
}

static void set_report(mxArray *structs, size_t page) {
    char *listing = text_field("fields"), *lines = listing;
    set_fields(structs, page, &lines, "");
    mxFree(listing);
}

static mxArray *sparse_result(void) {
    invcomp_buffer starts, rows, values;
    check(invcomp_describe(context, "col_starts", &starts));
    check(invcomp_describe(context, "row_indices", &rows));
    check(invcomp_describe(context, "values", &values));
    require(values.type == INVCOMP_DOUBLE || values.type == INVCOMP_COMPLEX_DOUBLE,
            INVCOMP_BAD_INPUT, "a sparse matrix holds doubles");
    const size_t side = starts.rows - 1, room = values.rows > 0 ? values.rows : 1;
    mxArray *array = mxCreateSparse((mwSize)side, (mwSize)side, (mwSize)room,
                                    values.type == INVCOMP_DOUBLE ? mxREAL : mxCOMPLEX);
    starts.data = mxGetJc(array);
    rows.data = mxGetIr(array);
    values.data = with_room(array, room * size_of(values.type));
    check(invcomp_get(context, "col_starts", &starts));
    check(invcomp_get(context, "row_indices", &rows));
    check(invcomp_get(context, "values", &values));
    return array;
}

/* ---- The operations ---- */

#define IS(name) (!strcmp(operation, name))

static int run(const char *operation, int nrhs, const mxArray *prhs[], size_t page,
               const invcomp_buffer out[2]) {
    const size_t k = count_of(prhs[K]);
    const invcomp_matrix a = page_of(prhs[A], page), second = page_of(prhs[nrhs - 1], page);
    const invcomp_matrix *x = nrhs > X ? &second : NULL;
    if (IS("compound")) return invcomp_compound(context, &a, k, out);
    if (IS("adjugate")) return invcomp_adjugate(context, &a, k, out);
    if (IS("additive_compound")) return invcomp_additive_compound(context, &a, k, out);
    if (IS("sparse")) return invcomp_additive_compound_sparse(context, &a, k);
    if (IS("apply")) return invcomp_apply(context, &a, k, x, out);
    if (IS("apply_additive")) return invcomp_apply_additive(context, &a, k, x, out);
    if (IS("index_sets")) return invcomp_index_sets(context, count_of(prhs[A]), k, out);
    if (IS("invert")) return invcomp_invert(context, &a, k, out);
    if (IS("factor_wedges")) return invcomp_factor_wedges(context, &a, k, out);
    if (IS("nearest")) {
        const invcomp_matrix noise = page_of(arrays[SIGMA] ? arrays[SIGMA] : prhs[A], page);
        return invcomp_nearest_weighted(context, &a, k, arrays[SIGMA] ? &noise : NULL, x, out);
    }
    if (IS("invert_additive")) return invcomp_invert_additive(context, &a, k, out);
    if (IS("realize") && arrays[INPUT] && arrays[OUTPUT]) {
        const invcomp_matrix b = page_of(arrays[INPUT], page), c = page_of(arrays[OUTPUT], page);
        return invcomp_realize_system(context, &a, &b, &c, k, out, out + 1);
    }
    if (IS("realize")) return invcomp_realize(context, &a, k, out, out + 1);
    if (IS("log_norm"))
        return invcomp_log_norm(context, &a, k, number_of(prhs[nrhs - 1]), out->data);
    if (IS("all_signs")) {
        *(double *)out->data = 0;
        return invcomp_all_signs(context, &a);
    }
    int yes = 0, status;
    if (IS("is_totally_positive")) {
        status = invcomp_is_totally_positive(context, &a, k, number_of(prhs[nrhs - 1]) != 0, &yes);
    } else {
        require(IS("is_compound") || IS("signs"), INVCOMP_BAD_INPUT, "unknown operation");
        status = (IS("signs") ? invcomp_signs : invcomp_is_compound)(context, &a, k, &yes);
    }
    *(double *)out->data = yes;
    return status;
}

/* The type and shape of one page of the result. */
static invcomp_buffer result_of(const char *operation, int nrhs, const mxArray *prhs[]) {
    if (IS("log_norm") || !strncmp(operation, "is_", 3) || strstr(operation, "signs"))
        return (invcomp_buffer){NULL, INVCOMP_DOUBLE, 1, 1, 0, 0};
    const int type = IS("index_sets") ? INVCOMP_INDEX : page_of(prhs[A], 0).type;
    const invcomp_buffer empty[2] = {{NULL, type, 0, 0, 0, 0}, {NULL, type, 0, 0, 0, 0}};
    double rows = 0, cols = 0;
    const int status = run(operation, nrhs, prhs, 0, empty);
    check(status != INVCOMP_WRONG_BUFFER ? status
                                         : invcomp_get_number(context, "rows", &rows) |
                                               invcomp_get_number(context, "cols", &cols));
    return (invcomp_buffer){NULL, type, (size_t)rows, (size_t)cols, 0, 0};
}

/* Keeps the cautions of the first page that has any, and counts such pages. */
static void note_cautions(mxArray *notes, size_t page, size_t pages) {
    invcomp_buffer unused;
    if (invcomp_describe(context, "cautions", &unused) != INVCOMP_OK) return;
    double *first_and_count = mxGetDoubles(mxGetCell(notes, 1));
    if (first_and_count[1]++ > 0) return;
    first_and_count[0] = pages > 1 ? (double)page + 1 : 0;
    mxSetCell(notes, 0, string_field("cautions"));
}

static void run_pages(const char *operation, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    const size_t pages = pages_of(prhs[A]) == 1 ? pages_of(prhs[nrhs - 1]) : pages_of(prhs[A]);
    const int wants_info = number_of(prhs[WANTS_INFO]) != 0, outputs = IS("realize") ? 2 : 1;

    invcomp_buffer out[2];
    out[0] = out[1] = result_of(operation, nrhs, prhs);
    const size_t bytes = out->rows * out->cols * size_of(out->type);
    const size_t each = mxGetNumberOfElements(prhs[A]) == 0 ? bytes + EMPTY_PAGE : bytes;
    check(invcomp_check_size(context, (double)each * (double)pages));
    plhs[2] = mxCreateStructMatrix(wants_info ? (mwSize)pages : 0, 1, 0, NULL);
    if (wants_info && pages == 0) {
        /* A call that fails still lists the names. */
        double unused;
        const invcomp_buffer none[2] = {{&unused, 0, 0, 0, 0, 0}, {&unused, 0, 0, 0, 0, 0}};
        run(operation, nrhs, prhs, 0, none);
        set_report(plhs[2], 0);
    }
    plhs[0] = allocate(out, pages);
    plhs[1] = allocate(out + 1, outputs == 2 ? pages : 0);

    for (size_t page = 0; page < pages; page++) {
        require(!interrupted(NULL), INVCOMP_CANCELLED, "the call was cancelled");
        const int status = run(operation, nrhs, prhs, page, out);
        if (status < 0 || (status > 0 && !wants_info)) fail(status, page, pages);
        count_from_one(out);
        if (wants_info) set_report(plhs[2], page);
        note_cautions(plhs[3], page, pages);
        for (int at = 0; at < outputs && bytes > 0; at++) {
            /* A "no" gives [], or in a batch a page of NaN, which is what these bits are. */
            if (status > 0) memset(out[at].data, 0xff, bytes);
            if (status > 0 && pages == 1) mxSetDimensions(plhs[at], (const mwSize[]){0, 0}, 2);
            out[at].data = (char *)out[at].data + bytes;
        }
    }
}

/* All the pages are one set, with one report. */
static mxArray *contraction(int nrhs, const mxArray *prhs[]) {
    const size_t count = pages_of(prhs[A]);
    check(invcomp_check_size(context, (double)count * sizeof(invcomp_matrix)));
    invcomp_matrix *all = mxCalloc(count + 1, sizeof *all);
    for (size_t page = 0; page < count; page++) all[page] = page_of(prhs[A], page);
    int unused;
    const size_t k = count_of(prhs[K]);
    const double p = number_of(prhs[nrhs - 1]);
    if (arrays[INPUT] && arrays[OUTPUT] && arrays[SLOPES]) {
        const invcomp_matrix b = page_of(arrays[INPUT], 0), c = page_of(arrays[OUTPUT], 0),
                             slopes = page_of(arrays[SLOPES], 0);
        check(invcomp_network_contraction(context, all, &b, &c, &slopes, k, p, &unused));
    } else {
        check(invcomp_contraction(context, all, count, k, p, &unused));
    }
    mxFree(all);
    mxArray *info = mxCreateStructMatrix(1, 1, 0, NULL);
    set_report(info, 0);
    return info;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    /* The library's threads run this file's code, so `clear` must not unload it.
     * In Octave, mexIsLocked would search the whole path. */
    static int is_locked;
    if (!is_locked) mexLock();
    is_locked = 1;
    release();
    require(nlhs == 4 && (nrhs == X || nrhs == X + 1) && mxIsCell(prhs[OPTIONS]),
            INVCOMP_BAD_INPUT, "the gateway is for the functions of the package alone");
    word operation;
    text_of(prhs[OPERATION], operation);
    context = invcomp_new();
    check(invcomp_set_cancel(context, interrupted, NULL));
    set_options(prhs[OPTIONS]);
    plhs[3] = mxCreateCellMatrix(1, 2);
    mxSetCell(plhs[3], 1, mxCreateDoubleMatrix(1, 2, mxREAL));
    if (IS("sparse") || IS("check_size")) {
        check(IS("sparse") ? run(operation, nrhs, prhs, 0, NULL)
                           : invcomp_check_size(context, number_of(prhs[A])));
        plhs[0] = IS("sparse") ? sparse_result() : mxCreateDoubleMatrix(0, 0, mxREAL);
        plhs[1] = mxCreateDoubleMatrix(0, 0, mxREAL);
        plhs[2] = mxCreateDoubleMatrix(0, 0, mxREAL);
    } else if (IS("contraction")) {
        plhs[2] = contraction(nrhs, prhs);
        plhs[0] = mxCreateDoubleMatrix(0, 0, mxREAL);
        plhs[1] = mxCreateDoubleMatrix(0, 0, mxREAL);
    } else {
        run_pages(operation, plhs, nrhs, prhs);
    }
    release();
}
