/* Uses the installed library as a C program would. It is C++ too. */
#include <errno.h>
#include <invcomp.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static int failures;

#define CHECK(condition)                                                                           \
    ((condition) ? (void)0                                                                         \
                 : (void)(failures++,                                                              \
                          printf("line %d: %s (%s)\n", __LINE__, #condition, invcomp_message())))
#define OK(call) CHECK((call) == INVCOMP_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(invcomp_message(), words))

static invcomp_matrix in(const double *data, size_t rows, size_t cols) {
    const invcomp_matrix matrix = {data, INVCOMP_DOUBLE, rows, cols, (ptrdiff_t)cols, 1};
    return matrix;
}

static invcomp_buffer out(double *data, size_t rows, size_t cols) {
    const invcomp_buffer buffer = {data, INVCOMP_DOUBLE, rows, cols, (ptrdiff_t)cols, 1};
    return buffer;
}

static int equal(const double *found, const double *expected, size_t len) {
    for (size_t at = 0; at < len; at++)
        if (!(fabs(found[at] - expected[at]) < 1e-12)) return 0;
    return 1;
}

static int says(const invcomp_context *context, const char *name, const char *expected) {
    char text[32];
    return invcomp_get_text(context, name, text, sizeof text) == INVCOMP_OK &&
           !strcmp(text, expected);
}

static double number(const invcomp_context *context, const char *name) {
    double value;
    return invcomp_get_number(context, name, &value) == INVCOMP_OK ? value : NAN;
}

/* A, and its minors of order 2. */
static const double A[9] = {1, 2, 0, 0, 1, 3, 4, 0, 1}, M[9] = {1, 3, 6, -8, 1, 2, -4, -12, 1};

static void any_strides_will_do(invcomp_context *context) {
    static const ptrdiff_t strides[][2] = {{3, 1}, {1, 3}, {1, 5}, {-3, -1}, {2, -7}, {8, 2}};
    for (size_t from = 0; from < 6; from++) {
        for (size_t to = 0; to < 6; to++) {
            double source[41] = {0}, target[41] = {0}, sum = 0;
            const ptrdiff_t *s = strides[from], *t = strides[to];
            const invcomp_matrix a = {source + 20, INVCOMP_DOUBLE, 3, 3, s[0], s[1]};
            const invcomp_buffer m = {target + 20, INVCOMP_DOUBLE, 3, 3, t[0], t[1]};
            for (int at = 0; at < 9; at++) source[20 + at / 3 * s[0] + at % 3 * s[1]] = A[at];
            OK(invcomp_compound(context, &a, 2, &m));
            for (int at = 0; at < 9; at++)
                CHECK(target[20 + at / 3 * t[0] + at % 3 * t[1]] == M[at]);
            for (int at = 0; at < 41; at++) sum += fabs(target[at]);
            CHECK(sum == 38);
        }
    }
    double both[9];
    memcpy(both, A, sizeof A);
    const invcomp_matrix given = in(both, 3, 3);
    const invcomp_buffer result = out(both, 3, 3);
    CHECK(invcomp_compound(NULL, &given, 2, &result) == INVCOMP_OK && equal(both, M, 9));
    CHECK(invcomp_invert(NULL, &given, 2, &result) == INVCOMP_OK && equal(both, A, 9));
}

/* The complex A is (1 + i) times the real one, so its minors are 2i times theirs. */
#define THERE_AND_BACK(real, type, parts)                                                          \
    do {                                                                                           \
        real a[18], m[18], back[18];                                                               \
        const invcomp_matrix a_in = {a, type, 3, 3, 3, 1}, m_in = {m, type, 3, 3, 3, 1};           \
        const invcomp_buffer m_out = {m, type, 3, 3, 3, 1}, a_out = {back, type, 3, 3, 3, 1};      \
        for (int at = 0; at < 9 * parts; at++) a[at] = (real)A[at / parts];                        \
        OK(invcomp_compound(context, &a_in, 2, &m_out));                                           \
        OK(invcomp_invert(context, &m_in, 2, &a_out));                                             \
        for (int at = 0; at < 9; at++) CHECK(m[at * parts + parts - 1] == parts * M[at]);          \
        for (int at = 0; at < 9 * parts; at++) CHECK(fabs(back[at] - a[at]) < 1e-5);               \
    } while (0)

static void four_types_go_there_and_back(invcomp_context *context) {
    THERE_AND_BACK(float, INVCOMP_FLOAT, 1);
    THERE_AND_BACK(double, INVCOMP_DOUBLE, 1);
    THERE_AND_BACK(float, INVCOMP_COMPLEX_FLOAT, 2);
    THERE_AND_BACK(double, INVCOMP_COMPLEX_DOUBLE, 2);
}

static void the_other_compounds_are_right(invcomp_context *context) {
    static const double adjugate[9] = {1, -2, 6, 12, 1, -3, -4, 8, 1},
                        additive[9] = {2, 3, 0, 0, 2, 2, -4, 0, 2};
    static const double ones[3] = {1, 1, 1}, row_sums[2][3] = {{10, -5, -15}, {5, 4, -2}};
    static const double values[6] = {2, -4, 3, 2, 2, 2};
    static const size_t rows[6] = {0, 2, 0, 1, 1, 2},
                        colex[12] = {0, 1, 0, 2, 1, 2, 0, 3, 1, 3, 2, 3};
    double result[9];
    size_t indices[12];
    const invcomp_matrix a = in(A, 3, 3), m = in(additive, 3, 3), x = in(ones, 3, 1);
    const invcomp_buffer square = out(result, 3, 3), y = out(result, 3, 1), six = out(result, 6, 1);
    const invcomp_buffer sets = {indices, INVCOMP_INDEX, 6, 2, 2, 1};
    CHECK(!invcomp_adjugate(context, &a, 1, &square) && equal(result, adjugate, 9));
    CHECK(!invcomp_additive_compound(context, &a, 2, &square) && equal(result, additive, 9));
    CHECK(!invcomp_invert_additive(context, &m, 2, &square) && equal(result, A, 9) &&
          number(context, "unique") == 1);
    CHECK(!invcomp_apply(context, &a, 2, &x, &y) && equal(result, row_sums[0], 3));
    CHECK(!invcomp_apply_additive(context, &a, 2, &x, &y) && equal(result, row_sums[1], 3));

    invcomp_buffer field;
    OK(invcomp_additive_compound_sparse(context, &a, 2));
    CHECK(!invcomp_get(context, "values", &six) && equal(result, values, 6));
    CHECK(!invcomp_describe(context, "row_indices", &field) && field.type == INVCOMP_INDEX &&
          field.rows == 6);
    field.data = indices;
    CHECK(!invcomp_get(context, "row_indices", &field) && !memcmp(indices, rows, sizeof rows));
    OK(invcomp_set_text(context, "order", "colex"));
    CHECK(!invcomp_index_sets(context, 4, 2, &sets) && !memcmp(indices, colex, sizeof colex));
    CHECK(invcomp_binomial(10, 3) == 120 && invcomp_binomial(200, 100) == SIZE_MAX &&
          *invcomp_version());
}

static void a_report_says_yes_or_why_not(invcomp_context *context) {
    static const double rank_two[9] = {1, 0, 0, 0, 1, 0, 0, 0, 0}, rank_one[9] = {1};
    double a[9];
    char word[6];
    int answer = -1;
    invcomp_buffer field;
    const invcomp_matrix m = in(M, 3, 3), none = in(rank_two, 3, 3), family = in(rank_one, 3, 3),
                         start = in(A, 3, 3);
    const invcomp_buffer result = out(a, 3, 3);
    CHECK(!invcomp_invert(context, &m, 2, &result) && says(context, "verdict", "unique") &&
          number(context, "rank") == 3);
    FAILS(invcomp_get_text(context, "verdict", word, sizeof word), INVCOMP_WRONG_BUFFER, "needs 7");
    FAILS(invcomp_get_number(context, "verdict", a), INVCOMP_WRONG_BUFFER, "not one number");
    FAILS(invcomp_describe(context, "u", &field), INVCOMP_NO_FIELD, "'u'");
    CHECK(!invcomp_describe(context, "verdict", &field) && field.type == INVCOMP_TEXT);
    CHECK(!invcomp_invert(context, &family, 2, &result) &&
          !invcomp_describe(context, "u", &field) && field.cols == 2);
    FAILS(invcomp_invert(context, &none, 2, &result), INVCOMP_NOT_COMPOUND, "not a compound");
    CHECK(says(context, "verdict", "not_compound") && says(context, "reason", "mismatch"));
    CHECK(!invcomp_is_compound(context, &none, 2, &answer) && answer == 0);
    CHECK(!invcomp_is_compound(context, &m, 2, &answer) && answer == 1);
    CHECK(!invcomp_nearest(context, &m, 2, &start, &result) && equal(a, A, 9) &&
          says(context, "stop", "exact"));
    CHECK(!invcomp_nearest(context, &m, 2, NULL, &result) && number(context, "distance") < 1e-12);

    static const double thirds[9] = {1. / 3, 0.7, 0.1, 0.9, 0.3, 0.2, 0.6, 0.4, 1.1};
    const invcomp_matrix rounded = in(thirds, 3, 3);
    OK(invcomp_set_number(context, "tol", 0));
    FAILS(invcomp_invert(context, &rounded, 2, &result), INVCOMP_INCONCLUSIVE, "rounding");
}

static void systems_are_judged(invcomp_context *context) {
    static const double loop[9] = {-1, 0, -9, 1, -1, 0, 0, 1, -1},
                        identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    double n[9], p[9], mu = 0;
    size_t entry[2];
    int yes = -1;
    const invcomp_matrix a = in(loop, 3, 3);
    const invcomp_buffer n_out = out(n, 3, 3), p_out = out(p, 3, 3),
                         blamed = {entry, INVCOMP_INDEX, 1, 2, 1, 1};
    CHECK(!invcomp_signs(context, &a, 2, &yes) && yes == 0 && says(context, "sign", "mixed"));
    OK(invcomp_set_number(context, "continuous", 1));
    CHECK(!invcomp_signs(context, &a, 2, &yes) && yes == 1);
    CHECK(!invcomp_signs(context, &a, 1, &yes) && !invcomp_get(context, "entry", &blamed) &&
          entry[0] == 0 && entry[1] == 2);
    CHECK(!invcomp_realize(context, &a, 2, &n_out, &p_out) && equal(n, loop, 9) &&
          equal(p, identity, 9));
    FAILS(invcomp_realize(context, &a, 1, &n_out, &p_out), INVCOMP_IMPOSSIBLE,
          "no coordinates make A 1-positive");
    double side_by_side[18];
    const invcomp_buffer left = {side_by_side, INVCOMP_DOUBLE, 3, 3, 6, 1},
                         middle = {side_by_side + 2, INVCOMP_DOUBLE, 3, 3, 6, 1},
                         right = {side_by_side + 3, INVCOMP_DOUBLE, 3, 3, 6, 1};
    OK(invcomp_realize(context, &a, 2, &left, &right));
    FAILS(invcomp_realize(context, &a, 2, &left, &middle), INVCOMP_BAD_INPUT, "overlap");
    FAILS(invcomp_realize(context, &a, 2, &n_out, &n_out), INVCOMP_BAD_INPUT, "overlap");
    CHECK(!invcomp_log_norm(context, &a, 2, INFINITY, &mu) && mu == 7);
    FAILS(invcomp_log_norm(context, &a, 2, 3, &mu), INVCOMP_BAD_INPUT, "p must be");
}

static void systems_get_certificates(invcomp_context *context) {
    static const double lags[2][9] = {{-1, 0, 0, 1, -1, 0, 0, 1, -1}, {-1, 0, -1, 1, -1, 0, 0, 1, -1}};
    static const double series[4] = {0.5, 0, -1, 0.25}, first[2] = {1, 0}, last[2] = {0, -2};
    double weights[3], n[4], p[9], c[2];
    int yes = -1;
    invcomp_matrix set[2];
    set[0] = in(lags[0], 3, 3);
    set[1] = in(lags[1], 3, 3);
    const invcomp_buffer w_out = out(weights, 3, 1), metric = out(p, 3, 3);
    CHECK(!invcomp_contraction(context, set, 2, 2, 1, &yes) && yes == 1);
    CHECK(number(context, "rate") == -1 && number(context, "lower_bound") == -1);
    CHECK(!invcomp_get(context, "weights", &w_out) && weights[0] == weights[2]);
    CHECK(!invcomp_contraction(context, set, 2, 2, 2, &yes) && says(context, "verdict", "contracting"));
    OK(invcomp_get(context, "transform", &metric));
    set[1] = in(series, 2, 2);
    CHECK(!invcomp_contraction(context, set + 1, 1, 1, 2, &yes) && yes == 0);
    FAILS(invcomp_contraction(context, set, 2, 2, 1, &yes), INVCOMP_BAD_INPUT, "matrix 2 of");
    FAILS(invcomp_contraction(context, set, 0, 2, 1, &yes), INVCOMP_BAD_INPUT, "empty");
    FAILS(invcomp_contraction(context, NULL, 2, 2, 1, &yes), INVCOMP_BAD_INPUT, "jacobians");

    const invcomp_matrix input = in(first, 2, 1), output = in(last, 1, 2);
    static const double ends[3] = {0, 0.01, -1};
    const invcomp_matrix slopes = in(ends, 1, 2), reversed = in(ends + 1, 1, 2);
    CHECK(!invcomp_network_contraction(context, set + 1, &input, &output, &slopes, 2, 2, &yes));
    CHECK(yes == 0 && number(context, "lower_bound") == series[0] + series[3]);
    FAILS(invcomp_network_contraction(context, set + 1, &input, &output, &reversed, 2, 2, &yes),
          INVCOMP_BAD_INPUT, "slopes");
    const invcomp_buffer n_out = out(n, 2, 2), p_out = out(p, 2, 2), c_out = out(c, 1, 2);
    CHECK(!invcomp_realize_system(context, set + 1, &input, &output, 1, &n_out, &p_out) && n[2] == 1);
    CHECK(!invcomp_get(context, "c", &c_out) && c[1] == 2);
    FAILS(invcomp_realize_system(context, set + 1, &input, &output, 2, &n_out, &p_out),
          INVCOMP_IMPOSSIBLE, "Hankel determinant");
    FAILS(invcomp_realize_system(context, set + 1, NULL, &output, 1, &n_out, &p_out),
          INVCOMP_BAD_INPUT, "b");
    OK(invcomp_set_number(context, "all_orders", 1));
    CHECK(!invcomp_realize(context, set + 1, 2, &n_out, &p_out) && n[2] == 1);
}

static int mentions(const invcomp_context *context, const char *name, const char *words) {
    char text[1024];
    return !invcomp_get_text(context, name, text, sizeof text) && strstr(text, words);
}

static void a_report_has_cautions_and_witnesses(invcomp_context *context) {
    static const double rank_one[4] = {0.1, 0.3, 0.3, 0.9};
    double diagonal[36] = {0}, a[16], det;
    size_t witness[4];
    int yes = -1;
    invcomp_buffer field;
    const invcomp_matrix plain = in(A, 3, 3), cancelling = in(rank_one, 2, 2),
                         m = in(diagonal, 6, 6);
    const invcomp_buffer one = out(&det, 1, 1), three = out(a, 3, 3), four = out(a, 4, 4),
                         minor = {witness, INVCOMP_INDEX, 2, 2, 2, 1};
    CHECK(!invcomp_compound(context, &cancelling, 2, &one) &&
          mentions(context, "cautions", "no correct digits"));
    OK(invcomp_adjugate(context, &plain, 1, &three));
    CHECK(invcomp_describe(context, "cautions", &field) == INVCOMP_NO_FIELD);
    CHECK(!invcomp_is_totally_positive(context, &cancelling, SIZE_MAX, 1, &yes) && yes == 1 &&
          mentions(context, "cautions", "rounding"));
    CHECK(!invcomp_is_totally_positive(context, &plain, 1, 1, &yes) && yes == 0);
    CHECK(!invcomp_is_totally_positive(context, &plain, 1, 0, &yes) && yes == 1);
    CHECK(!invcomp_all_signs(context, &plain) && number(context, "orders") == 3 &&
          says(context, "orders.2.sign", "mixed") && number(context, "totally_nonnegative") == 0);
    CHECK(!invcomp_get(context, "orders.2.witnesses.negative", &minor) &&
          A[3 * witness[0] + witness[2]] * A[3 * witness[1] + witness[3]] <
              A[3 * witness[0] + witness[3]] * A[3 * witness[1] + witness[2]]);
    CHECK(!invcomp_signs(context, &plain, 2, &yes) && !invcomp_get(context, "negative", &minor) &&
          !invcomp_describe(context, "fragile", &field) && field.rows == 0 && field.cols == 2);

    for (int at = 0; at < 6; at++) diagonal[7 * at] = "\2\3\4\6\10\14"[at];
    CHECK(!invcomp_invert(context, &m, 2, &four) && says(context, "other_order", "colex") &&
          mentions(context, "fields", "refined flag\n") &&
          mentions(context, "fields", "witness absent\n"));
    diagonal[35] = 13;
    OK(invcomp_set_number(context, "exact", 1));
    CHECK(invcomp_invert(context, &m, 2, &four) == INVCOMP_NOT_COMPOUND &&
          !invcomp_get(context, "witness", &minor) && witness[0] == 2 && witness[3] == 3);
    OK(invcomp_check_size(NULL, 1e6));
    FAILS(invcomp_check_size(context, 1e12), INVCOMP_TOO_LARGE, "limit");
}

static void measured_minors_are_mended(invcomp_context *context) {
    double truth[25], minors[100], found[25], errors[25], noise = 1e-6;
    size_t place[2];
    for (int at = 0; at < 25; at++) truth[at] = 1 + at * at * at % 11;
    const invcomp_matrix a = in(truth, 5, 5), m = in(minors, 10, 10), sigma = in(&noise, 1, 1);
    const invcomp_buffer whole = out(minors, 10, 10), result = out(found, 5, 5);
    const invcomp_buffer each = out(errors, 5, 5), outliers = {place, INVCOMP_INDEX, 1, 2, 2, 1};
    OK(invcomp_compound(context, &a, 2, &whole));
    minors[3] = NAN;
    minors[72] += 50;
    FAILS(invcomp_nearest(context, &m, 2, NULL, &result), INVCOMP_BAD_INPUT, "NaN");
    OK(invcomp_set_number(context, "missing", 1));
    OK(invcomp_nearest(context, &m, 2, NULL, &result));
    CHECK(number(context, "determined") == 0 && mentions(context, "cautions", "not determined"));
    OK(invcomp_set_number(context, "robust", 1));
    OK(invcomp_nearest_weighted(context, &m, 2, &sigma, NULL, &result));
    CHECK(number(context, "determined") == 1 && equal(found, truth, 25));
    CHECK(!invcomp_get(context, "outliers", &outliers) && place[0] == 7 && place[1] == 2);
    CHECK(!invcomp_get(context, "standard_error", &each) && errors[0] > 0 && errors[0] < noise);
    noise = -1;
    FAILS(invcomp_nearest_weighted(context, &m, 2, &sigma, NULL, &result), INVCOMP_BAD_INPUT,
          "negative");
}

static void bad_matrices_get_a_status_and_a_message(invcomp_context *context) {
    static const double nan[4] = {1, NAN, 1, 1}, huge[4] = {1e200, 0, 0, 1e200};
    double m[9];
    const invcomp_matrix a = in(A, 3, 3);
    const invcomp_buffer result = out(m, 3, 3), small = out(m, 3, 2), one = out(m, 1, 1);
    const invcomp_buffer overlapping = {m, INVCOMP_DOUBLE, 3, 3, 1, 2},
                         single = {m, INVCOMP_FLOAT, 3, 3, 3, 1};
    const struct {
        invcomp_matrix matrix;
        int status;
        const char *words;
    } cases[] = {
        {{NULL, INVCOMP_DOUBLE, 2, 2, 2, 1}, INVCOMP_BAD_INPUT, "null"},
        {{(const char *)A + 1, INVCOMP_DOUBLE, 2, 2, 2, 1}, INVCOMP_BAD_INPUT, "unaligned"},
        {{A, 0, 2, 2, 2, 1}, INVCOMP_BAD_INPUT, "type"},
        {{A, INVCOMP_DOUBLE, SIZE_MAX, SIZE_MAX, 1, 1}, INVCOMP_BAD_INPUT, "overflow"},
        {{A, INVCOMP_DOUBLE, SIZE_MAX / 32, SIZE_MAX / 32, 0, 0}, INVCOMP_BAD_INPUT, "overflow"},
        {{A, INVCOMP_DOUBLE, 2, 2, PTRDIFF_MIN, PTRDIFF_MAX}, INVCOMP_BAD_INPUT, "overflow"},
        {{A, INVCOMP_DOUBLE, 1000000, 1000000, 0, 0}, INVCOMP_TOO_LARGE, "limit"},
        {{nan, INVCOMP_DOUBLE, 2, 2, 2, 1}, INVCOMP_BAD_INPUT, "row 1, column 2"},
        {{huge, INVCOMP_DOUBLE, 2, 2, 2, 1}, INVCOMP_RANGE, "overflows"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        FAILS(invcomp_compound(context, &cases[at].matrix, 2, &one), cases[at].status,
              cases[at].words);
    FAILS(invcomp_compound(NULL, NULL, 2, &result), INVCOMP_BAD_INPUT, "a is a null pointer");
    FAILS(invcomp_invert(context, &a, 2, NULL), INVCOMP_BAD_INPUT, "null");
    FAILS(invcomp_apply(context, &a, 2, NULL, &result), INVCOMP_BAD_INPUT, "x is a null pointer");
    FAILS(invcomp_signs(context, &a, 2, NULL), INVCOMP_BAD_INPUT, "null");
    FAILS(invcomp_compound(context, &a, 2, &overlapping), INVCOMP_BAD_INPUT, "overlap");
    FAILS(invcomp_compound(context, &a, 2, &single), INVCOMP_WRONG_BUFFER, "INVCOMP_DOUBLE");
    FAILS(invcomp_invert(context, &a, 2, &small), INVCOMP_WRONG_BUFFER, "must be");
    CHECK(number(context, "rows") == 3 && number(context, "cols") == 3);
    FAILS(invcomp_invert(context, &a, 3, &result), INVCOMP_BAD_INPUT, "fit no n");
    CHECK(invcomp_invert(context, &a, 0, &result) == INVCOMP_BAD_INPUT);
    CHECK(invcomp_nearest(context, &a, SIZE_MAX, NULL, &result) == INVCOMP_BAD_INPUT);
}

static void bad_options_change_nothing(invcomp_context *context) {
    double m[9];
    const invcomp_matrix a = in(A, 3, 3);
    const invcomp_buffer result = out(m, 3, 3);
    FAILS(invcomp_set_number(NULL, "tol", 0), INVCOMP_BAD_INPUT, "null");
    FAILS(invcomp_set_number(context, NULL, 0), INVCOMP_BAD_INPUT, "null");
    FAILS(invcomp_set_number(context, "tolerance", 0), INVCOMP_BAD_INPUT, "not an option");
    FAILS(invcomp_set_number(context, "tol", NAN), INVCOMP_BAD_INPUT, "tol must be");
    FAILS(invcomp_set_number(context, "max_bytes", -1), INVCOMP_BAD_INPUT, "whole number");
    FAILS(invcomp_set_number(context, "exact", 2), INVCOMP_BAD_INPUT, "0 or 1");
    FAILS(invcomp_set_text(context, "order", "up"), INVCOMP_BAD_INPUT, "colex");
    FAILS(invcomp_set_text(context, "order", "\xff"), INVCOMP_BAD_INPUT, "UTF-8");
    CHECK(!invcomp_compound(context, &a, 2, &result) && equal(m, M, 9));
    OK(invcomp_set_number(context, "max_bytes", 71));
    FAILS(invcomp_compound(context, &a, 2, &result), INVCOMP_TOO_LARGE, "limit");
    invcomp_free(NULL);
}

static int is_set(void *flag) { return *(int *)flag; }

static void a_callback_cancels(invcomp_context *context) {
    static double a[20 * 20], m[1140 * 1140];
    int flag = 1;
    const invcomp_matrix given = in(a, 20, 20);
    const invcomp_buffer result = out(m, 1140, 1140);
    for (int at = 0; at < 400; at++) a[at] = at % 21 ? 1 : 2;
    OK(invcomp_set_cancel(context, is_set, &flag));
    FAILS(invcomp_compound(context, &given, 3, &result), INVCOMP_CANCELLED, "cancelled");
    OK(invcomp_set_cancel(context, NULL, NULL));
    CHECK(!invcomp_compound(context, &given, 3, &result) && m[0] == 4 && m[1140 * 1140 - 1] == 4);
}

/* Null if each answer, and the message of this thread, were right. */
static void *invert_often(void *context) {
    double a[9];
    const invcomp_matrix m = in(M, 3, 3);
    const invcomp_buffer result = out(a, 3, 3);
    char name[32];
    snprintf(name, sizeof name, "%p", (void *)a);
    invcomp_set_number((invcomp_context *)context, name, 0);
    for (int round = 0; round < 50; round++)
        if (invcomp_invert((invcomp_context *)context, &m, 2, &result) || !equal(a, A, 9))
            return context;
    return strstr(invcomp_message(), name) ? NULL : context;
}

static void threads_share_a_context(invcomp_context *context) {
    pthread_t threads[4];
    void *fault;
    for (int at = 0; at < 4; at++)
        CHECK(!pthread_create(threads + at, NULL, invert_often, context));
    for (int at = 0; at < 4; at++) CHECK(!pthread_join(threads[at], &fault) && !fault);
}

/* Rust has its own copies of some functions of libm, which set no errno. */
static void the_c_library_stays_the_callers(invcomp_context *context) {
    volatile double zero = 0;
    (void)context;
    errno = 0;
    CHECK(isnan(fmod(1, zero)) && (errno == EDOM || !(math_errhandling & MATH_ERRNO)));
    errno = 0;
    CHECK(isnan(sqrt(zero - 1)) && (errno == EDOM || !(math_errhandling & MATH_ERRNO)));
}

static void wedges_and_signs_are_found(invcomp_context *context) {
    static const double z[9] = {0, 1, 0, 0, 0, -1, 2, 0, 0}, u[9] = {0, 0, 1, 1, 0, 0, 0, 1, 0};
    static const double expected[3] = {2, -1, 1}, twice[9] = {0, 1, 0, 0, 0, 0, 2, 0, 6};
    double found[9], scales[3], negated[9];
    size_t sets[6];
    const invcomp_matrix wedges = in(z, 3, 3), repeated = in(twice, 3, 3), m = in(negated, 3, 3);
    const invcomp_buffer a = out(found, 3, 3), column = out(scales, 3, 1);
    const invcomp_buffer indices = {sets, INVCOMP_INDEX, 3, 2, 2, 1};
    OK(invcomp_factor_wedges(context, &wedges, 2, &a));
    OK(invcomp_get(context, "scales", &column));
    OK(invcomp_get(context, "sets", &indices));
    CHECK(equal(found, u, 9) && equal(scales, expected, 3) && sets[2] == 0 && sets[3] == 2);
    FAILS(invcomp_factor_wedges(context, &repeated, 2, &a), INVCOMP_NOT_COMPOUND, "column 3");
    CHECK(says(context, "reason", "repeated") && number(context, "column") == 2);

    for (int at = 0; at < 9; at++) negated[at] = -M[at];
    FAILS(invcomp_invert(context, &m, 2, &a), INVCOMP_NOT_COMPOUND, "up_to_sign");
    OK(invcomp_set_number(context, "up_to_sign", 1));
    OK(invcomp_invert(context, &m, 2, &a));
    CHECK(equal(found, A, 9) && number(context, "sign") == -1);
    OK(invcomp_set_number(context, "robust", 1));
    OK(invcomp_nearest(context, &m, 2, NULL, &a));
    CHECK(says(context, "doubt", "nothing_to_spare") && number(context, "sign") == -1);
}

static void products_have_gradients(invcomp_context *context) {
    /* The first minor is a00 a11 - a01 a10, and the first sum a00 + a11. */
    static const double first[3] = {1, 0, 0}, of_minor[9] = {1, 0, 0, -2, 1, 0, 0, 0, 0};
    static const double of_sum[9] = {1, 0, 0, 0, 1, 0, 0, 0, 0};
    double found[9];
    const invcomp_matrix a = in(A, 3, 3), x = in(first, 3, 1), too_short = in(first, 2, 1);
    const invcomp_buffer g = out(found, 3, 3);
    OK(invcomp_apply_gradient(context, &a, 2, &x, &x, &g));
    CHECK(equal(found, of_minor, 9));
    OK(invcomp_apply_additive_gradient(context, &a, 2, &x, &x, &g));
    CHECK(equal(found, of_sum, 9));
    FAILS(invcomp_apply_gradient(context, &a, 2, &x, &too_short, &g), INVCOMP_BAD_INPUT, "y is");
}

int main(void) {
    void (*const tests[])(invcomp_context *) = {
        any_strides_will_do,
        four_types_go_there_and_back,
        the_other_compounds_are_right,
        a_report_says_yes_or_why_not,
        systems_are_judged,
        systems_get_certificates,
        a_report_has_cautions_and_witnesses,
        measured_minors_are_mended,
        wedges_and_signs_are_found,
        products_have_gradients,
        bad_matrices_get_a_status_and_a_message,
        bad_options_change_nothing,
        a_callback_cancels,
        threads_share_a_context,
        the_c_library_stays_the_callers,
    };
    const int count = (int)(sizeof tests / sizeof *tests);
    int failed = 0;
    for (int at = 0; at < count; at++) {
        invcomp_context *context = invcomp_new();
        failures = 0;
        tests[at](context);
        failed += failures > 0;
        invcomp_free(context);
    }
    printf("%d passed, %d failed\n", count - failed, failed);
    return failed > 0;
}
