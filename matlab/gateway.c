/* The one MEX function of the package. It runs an operation of invcomp.h on each page of an array.
 *
 *   [first, second, info] = gateway(operation, k, limit, options, fields, A, X)
 *
 * `options` has a name and a value in each column. `info` has these `fields` of each page's report.
 * Without fields, a "no" is an error. X is the second matrix, or the p of a norm, and may be left
 * out. Errors are raised only between calls of the library, so none unwinds through it. */
#include <invcomp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mex.h"

#if !MX_HAS_INTERLEAVED_COMPLEX
#error "Build with -R2018a"
#endif

typedef char indices_need_64_bits[sizeof(mwIndex) == sizeof(size_t) ? 1 : -1];

enum { OPERATION, K, LIMIT, OPTIONS, FIELDS, A, X, MOST_FIELDS = 32, EMPTY_PAGE = 4096 };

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

/* The option that would turn the last "no" into a yes. Octave makes a complex M real if it can. */
static const char *advice(void) {
    word reason = "";
    invcomp_buffer unused;
    if (!invcomp_describe(context, "reason", &unused))
        invcomp_get_text(context, "reason", reason, sizeof reason);
    if (!strcmp(reason, "complex_only")) return ". Pass 'complex', true to get it";
    return strcmp(reason, "other_order") ? "" : ". The option 'order' chooses it";
}

/* Raises the error for a status, from the library's message. */
static void fail(int status, size_t page, size_t pages) {
    char message[1200];
    const int at = pages > 1 ? sprintf(message, "page %.0f: ", (double)page + 1) : 0;
    /* Asking for the advice may replace the message. */
    const int end = at + snprintf(message + at, 1024, "%s", invcomp_message());
    strcpy(message + end, advice());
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

static void set_options(const mxArray *options) {
    for (size_t at = 0; at + 1 < mxGetNumberOfElements(options); at += 2) {
        word name, text;
        text_of(mxGetCell(options, (mwIndex)at), name);
        const mxArray *value = mxGetCell(options, (mwIndex)at + 1);
        check(value && mxIsChar(value) ? invcomp_set_text(context, name, text_of(value, text))
                                       : invcomp_set_number(context, name, number_of(value)));
    }
}

/* ---- To the host ---- */

/* This leaves the entries unset, and Octave 7 itself would give complex ones half their room. */
static void *with_room(mxArray *array, size_t bytes) {
    if (bytes == 0) return NULL;
    /* Octave's own refusal has no identifier, so the system is asked first. */
    void *volatile trial = bytes > 1 << 24 ? malloc(bytes) : NULL;
    require(trial || bytes <= 1 << 24, INVCOMP_TOO_LARGE, "could not allocate the result");
    free(trial);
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

/* Null, which the host takes for [], if the report has no such field. */
static mxArray *field(const char *name) {
    invcomp_buffer buffer;
    if (invcomp_describe(context, name, &buffer) != INVCOMP_OK) return NULL;
    if (buffer.type == INVCOMP_TEXT) {
        char *text = mxMalloc(buffer.rows);
        check(invcomp_get_text(context, name, text, buffer.rows));
        mxArray *array = mxCreateString(text);
        mxFree(text);
        return array;
    }
    if (!strcmp(name, "refined") || !strcmp(name, "unique")) {
        double value;
        check(invcomp_get_number(context, name, &value));
        return mxCreateLogicalScalar(value != 0);
    }
    mxArray *array = allocate(&buffer, 1);
    check(invcomp_get(context, name, &buffer));
    count_from_one(&buffer);
    return array;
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
    if (IS("nearest")) return invcomp_nearest(context, &a, k, x, out);
    if (IS("invert_additive")) return invcomp_invert_additive(context, &a, k, out);
    if (IS("realize")) return invcomp_realize(context, &a, k, out, out + 1);
    if (IS("log_norm"))
        return invcomp_log_norm(context, &a, k, number_of(prhs[nrhs - 1]), out->data);
    require(IS("is_compound") || IS("signs"), INVCOMP_BAD_INPUT, "unknown operation");
    int yes = 0;
    const int status = (IS("signs") ? invcomp_signs : invcomp_is_compound)(context, &a, k, &yes);
    *(double *)out->data = yes;
    return status;
}

/* The type and shape of one page of the result. */
static invcomp_buffer result_of(const char *operation, int nrhs, const mxArray *prhs[]) {
    if (IS("log_norm") || IS("is_compound") || IS("signs"))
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

static void run_pages(const char *operation, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    const size_t pages = pages_of(prhs[A]) == 1 ? pages_of(prhs[nrhs - 1]) : pages_of(prhs[A]);
    word words[MOST_FIELDS];
    const char *names[MOST_FIELDS];
    const int fields = (int)mxGetNumberOfElements(prhs[FIELDS]), outputs = IS("realize") ? 2 : 1;
    for (int at = 0; at < fields; at++)
        names[at] = text_of(mxGetCell(prhs[FIELDS], (mwIndex)at), words[at]);

    invcomp_buffer out[2];
    out[0] = out[1] = result_of(operation, nrhs, prhs);
    const size_t bytes = out->rows * out->cols * size_of(out->type);
    /* Empty pages take no memory, so any number of them could be given. But each takes time. */
    const int is_empty = mxGetNumberOfElements(prhs[A]) == 0;
    const double total = (double)(is_empty ? bytes + EMPTY_PAGE : bytes) * (double)pages;
    require(total <= number_of(prhs[LIMIT]) && total < (double)PTRDIFF_MAX, INVCOMP_TOO_LARGE,
            "the pages of the result are over the size limit, max_bytes");
    plhs[0] = allocate(out, pages);
    plhs[1] = allocate(out + 1, outputs == 2 ? pages : 0);
    plhs[2] = mxCreateStructMatrix(fields > 0 ? (mwSize)pages : 0, 1, fields, names);

    for (size_t page = 0; page < pages; page++) {
        require(!interrupted(NULL), INVCOMP_CANCELLED, "the call was cancelled");
        const int status = run(operation, nrhs, prhs, page, out);
        if (status < 0 || (status > 0 && fields == 0)) fail(status, page, pages);
        count_from_one(out);
        for (int at = 0; at < fields; at++) {
            mxArray *value = field(names[at]);
            if (value) mxSetFieldByNumber(plhs[2], (mwIndex)page, at, value);
        }
        for (int at = 0; at < outputs && bytes > 0; at++) {
            /* A "no" gives [], or in a batch a page of NaN, which is what these bits are. */
            if (status > 0) memset(out[at].data, 0xff, bytes);
            if (status > 0 && pages == 1) mxSetDimensions(plhs[at], (const mwSize[]){0, 0}, 2);
            out[at].data = (char *)out[at].data + bytes;
        }
    }
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    /* The library's threads run this file's code, so `clear` must not unload it.
     * In Octave, mexIsLocked would search the whole path. */
    static int is_locked;
    if (!is_locked) mexLock();
    is_locked = 1;
    release();
    require(nlhs == 3 && (nrhs == X || nrhs == X + 1) && mxIsCell(prhs[OPTIONS]) &&
                mxIsCell(prhs[FIELDS]) && mxGetNumberOfElements(prhs[FIELDS]) <= MOST_FIELDS,
            INVCOMP_BAD_INPUT, "the gateway is for the functions of the package alone");
    word operation;
    text_of(prhs[OPERATION], operation);
    context = invcomp_new();
    check(invcomp_set_cancel(context, interrupted, NULL));
    check(invcomp_set_number(context, "max_bytes", number_of(prhs[LIMIT])));
    set_options(prhs[OPTIONS]);
    if (IS("sparse")) {
        check(run(operation, nrhs, prhs, 0, NULL));
        plhs[0] = sparse_result();
        plhs[1] = mxCreateDoubleMatrix(0, 0, mxREAL);
        plhs[2] = mxCreateDoubleMatrix(0, 0, mxREAL);
    } else {
        run_pages(operation, plhs, nrhs, prhs);
    }
    release();
}
