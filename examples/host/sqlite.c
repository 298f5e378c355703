/* SQLite for scripts in any of the four languages.
 *
 *     db_open(path)                            a connection, which closes when it is collected
 *     db_run(connection, sql, values...)       runs one statement, and gives the number of rows that it changed
 *     db_each(connection, sql, f, values...)   calls f with each row as a list, and gives the number of rows
 *     db_define(connection, name, f)           lets SQL call f
 *     db_close(connection)
 *
 * The values fill the statement's `?` parameters.
 */

#include <quartet.h>
#include <sqlite3.h>

typedef struct {
    sqlite3 *database; /* NULL once it is closed. */
} connection;

/* This form of closing waits for running statements, so a row callback may close its own connection. */
static void close_connection(void *memory) {
    connection *self = memory;
    sqlite3_close_v2(self->database);
    self->database = NULL;
}

static const quartet_type connection_type = {"connection", close_connection};

/* The database of the first argument, or NULL after an error. */
static sqlite3 *open_database(void) {
    connection *self = quartet_to_userdata(quartet_argument(0), &connection_type);
    if (self && !self->database) quartet_raise("the connection is closed");
    return self ? self->database : NULL;
}

static quartet_value from_sql(sqlite3_value *value) {
    const char *bytes;
    switch (sqlite3_value_type(value)) {
    case SQLITE_NULL: return quartet_null();
    case SQLITE_INTEGER: return quartet_integer(sqlite3_value_int64(value));
    case SQLITE_FLOAT: return quartet_number(sqlite3_value_double(value));
    default:
        bytes = (const char *)sqlite3_value_text(value);
        return quartet_string(bytes, (size_t)sqlite3_value_bytes(value));
    }
}

/* A script's value as SQL holds it. */
typedef struct {
    int type;
    int64_t integer;
    double number;
    const char *text;
    size_t length;
} sql_value;

static bool to_sql(quartet_value value, sql_value *sql) {
    bool truth = false;
    switch (quartet_kind_of(value)) {
    case QUARTET_NULL: sql->type = SQLITE_NULL; return true;
    case QUARTET_INTEGER: sql->type = SQLITE_INTEGER; return quartet_to_integer(value, &sql->integer);
    case QUARTET_NUMBER: sql->type = SQLITE_FLOAT; return quartet_to_number(value, &sql->number);
    case QUARTET_BOOLEAN:
        quartet_to_boolean(value, &truth);
        sql->type = SQLITE_INTEGER;
        sql->integer = truth;
        return true;
    default:
        /* Anything but a string ends here, in the language's own error for a wrong type. */
        sql->type = SQLITE_TEXT;
        sql->text = quartet_to_string(value, &sql->length);
        return sql->text != NULL;
    }
}

static bool bind(sqlite3_stmt *statement, int position, quartet_value value) {
    sql_value sql;
    int status;
    if (!to_sql(value, &sql)) return false;
    switch (sql.type) {
    case SQLITE_NULL: status = sqlite3_bind_null(statement, position); break;
    case SQLITE_INTEGER: status = sqlite3_bind_int64(statement, position, sql.integer); break;
    case SQLITE_FLOAT: status = sqlite3_bind_double(statement, position, sql.number); break;
    default: status = sqlite3_bind_text64(statement, position, sql.text, sql.length, SQLITE_TRANSIENT, SQLITE_UTF8);
    }
    if (status != SQLITE_OK) quartet_raise(sqlite3_errstr(status));
    return status == SQLITE_OK;
}

/* The statement of the second argument, filled with the arguments from `first` on; or NULL after an error. */
static sqlite3_stmt *prepare(size_t first) {
    sqlite3 *database = open_database();
    const char *sql = quartet_to_string(quartet_argument(1), NULL);
    sqlite3_stmt *statement = NULL;
    if (!database || !sql) return NULL;
    if (sqlite3_prepare_v2(database, sql, -1, &statement, NULL) != SQLITE_OK) quartet_raise(sqlite3_errmsg(database));
    else if (!statement) quartet_raise("there is no statement to run");
    for (size_t index = first; statement && index < quartet_argument_count(); index++) {
        if (!bind(statement, (int)(index - first) + 1, quartet_argument(index))) {
            sqlite3_finalize(statement);
            return NULL;
        }
    }
    return statement;
}

static bool pass_row(sqlite3_stmt *statement, quartet_value callback) {
    quartet_value row = quartet_list();
    for (int column = 0; column < sqlite3_column_count(statement); column++) {
        quartet_list_append(row, from_sql(sqlite3_column_value(statement, column)));
    }
    return quartet_call(callback, &row, 1) != NULL;
}

/* Runs and frees the statement. With a callback it counts the rows that it passes, and otherwise those it changes. */
static quartet_value finish(sqlite3_stmt *statement, quartet_value callback) {
    size_t mark = quartet_mark();
    int64_t rows = 0;
    int status;
    if (!statement) return NULL;
    sqlite3 *database = sqlite3_db_handle(statement);
    int earlier_changes = sqlite3_total_changes(database);
    while ((status = sqlite3_step(statement)) == SQLITE_ROW && (!callback || pass_row(statement, callback))) {
        quartet_rewind(mark);
        rows++;
    }
    /* If a script's function failed, its error came first and stands. */
    if (status != SQLITE_DONE) quartet_raise(sqlite3_errmsg(database));
    else if (!callback) rows = sqlite3_total_changes(database) - earlier_changes;
    sqlite3_finalize(statement);
    return quartet_integer(rows);
}

static void call_from_sql(sqlite3_context *context, int count, sqlite3_value **values) {
    size_t mark = quartet_mark();
    quartet_value *arguments = sqlite3_malloc64(((size_t)count + 1) * sizeof *arguments);
    sql_value sql;
    if (!arguments) {
        sqlite3_result_error_nomem(context);
        return;
    }
    for (int index = 0; index < count; index++) arguments[index] = from_sql(values[index]);
    if (!to_sql(quartet_call(sqlite3_user_data(context), arguments, (size_t)count), &sql)) {
        sqlite3_result_error(context, "a script's function failed", -1);
    } else if (sql.type == SQLITE_INTEGER) {
        sqlite3_result_int64(context, sql.integer);
    } else if (sql.type == SQLITE_FLOAT) {
        sqlite3_result_double(context, sql.number);
    } else if (sql.type == SQLITE_TEXT) {
        sqlite3_result_text64(context, sql.text, sql.length, SQLITE_TRANSIENT, SQLITE_UTF8);
    }
    sqlite3_free(arguments);
    quartet_rewind(mark);
}

static void forget_function(void *function) { quartet_release(function); }

static quartet_value db_open(void *data) {
    const char *path = quartet_to_string(quartet_argument(0), NULL);
    quartet_value value = quartet_userdata(&connection_type, sizeof(connection));
    connection *self = quartet_to_userdata(value, &connection_type);
    (void)data;
    if (!path || !self) return NULL;
    return sqlite3_open(path, &self->database) == SQLITE_OK ? value : quartet_raise(sqlite3_errmsg(self->database));
}

static quartet_value db_run(void *data) {
    (void)data;
    return finish(prepare(2), NULL);
}

static quartet_value db_each(void *data) {
    (void)data;
    return finish(prepare(3), quartet_argument(2));
}

static quartet_value db_define(void *data) {
    sqlite3 *database = open_database();
    const char *name = quartet_to_string(quartet_argument(1), NULL);
    (void)data;
    if (!database || !name) return NULL;
    /* SQLite holds the function after this call has returned, so it must be kept. */
    int status = sqlite3_create_function_v2(database, name, -1, SQLITE_UTF8, quartet_keep(quartet_argument(2)),
                                            call_from_sql, NULL, NULL, forget_function);
    return status == SQLITE_OK ? quartet_null() : quartet_raise(sqlite3_errmsg(database));
}

static quartet_value db_close(void *data) {
    connection *self = quartet_to_userdata(quartet_argument(0), &connection_type);
    (void)data;
    if (self) close_connection(self);
    return quartet_null();
}

void quartet_host_init(void) {
    quartet_register("db_open", db_open, 1, 1, NULL);
    quartet_register("db_run", db_run, 2, QUARTET_NO_LIMIT, NULL);
    quartet_register("db_each", db_each, 3, QUARTET_NO_LIMIT, NULL);
    quartet_register("db_define", db_define, 3, 3, NULL);
    quartet_register("db_close", db_close, 1, 1, NULL);
}
