/* quartet.h: the interface between a script that quartet compiles and host code in C or C++.
 *
 *     static quartet_value twice(void *data) {
 *         double number;
 *         (void)data;
 *         if (!quartet_to_number(quartet_argument(0), &number)) return NULL;
 *         return quartet_number(2 * number);
 *     }
 *
 *     void quartet_host_init(void) { quartet_register("twice", twice, 1, 1, NULL); }
 *
 *     $ cc -c host.c && quartet build script.nut --link host.o
 *
 * Errors. A function that fails returns NULL or false, and leaves an error pending. The host function then tidies up
 * and returns; whatever it returns, the first pending error is raised in the script. A function that is given NULL
 * for a value fails too, so calls can be nested and tested once. Nothing unwinds or jumps over host code, and host
 * code must not let a C++ exception or a longjmp pass a script's frames.
 *
 * Values. A quartet_value is a reference, which keeps its value alive. It lasts until the host function that got it
 * returns, unless it came from quartet_keep. Using one that has expired is an error in the script, not a crash.
 *
 * Threads. These functions work on the program's own thread, inside quartet_host_init or a host function. Anywhere
 * else they do nothing and return NULL, false or 0; but a finaliser may call quartet_release.
 */

#ifndef QUARTET_H
#define QUARTET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It points at nothing, and two references to one value need not be equal. */
typedef struct quartet_reference *quartet_value;

/* A host function. `data` is what quartet_register was given. It returns its result, or NULL after an error. */
typedef quartet_value (*quartet_function)(void *data);

/* A type of userdata. Its address is its tag, so it must last as long as the program. */
typedef struct quartet_type {
    /* For error messages. */
    const char *name;
    /* May be NULL. It runs exactly once for each userdata: when that is collected, or else at exit, newest first. */
    void (*finalise)(void *memory);
} quartet_type;

/* Later versions may add kinds. */
typedef enum quartet_kind {
    QUARTET_OTHER = 0, /* A table, an object and so on. It can be kept and passed back. */
    QUARTET_NULL = 1,
    QUARTET_BOOLEAN = 2,
    QUARTET_INTEGER = 3, /* It fits an int64_t. In J*, a number without a fraction. */
    QUARTET_NUMBER = 4,  /* Any other number. */
    QUARTET_STRING = 5,
    QUARTET_LIST = 6,
    QUARTET_FUNCTION = 7,
    QUARTET_USERDATA = 8,
    QUARTET_HANDLE = 9
} quartet_kind;

/* For `most`: any number of arguments. */
#define QUARTET_NO_LIMIT SIZE_MAX

/* For the length of a string: it ends at its first zero byte. */
#define QUARTET_TERMINATED SIZE_MAX

/* ---- Start-up ---- */

/* The host defines this. It runs once, before the script. An error that it leaves pending ends the program. */
void quartet_host_init(void);

/* Offers scripts a function that takes from `least` to `most` arguments. Only quartet_host_init may call it, and only
 * once for each name. The name is copied. */
bool quartet_register(const char *name, quartet_function function, size_t least, size_t most, void *data);

/* ---- The running call ---- */

size_t quartet_argument_count(void);

/* Counted from 0. An argument that was not passed reads as the script's null. */
quartet_value quartet_argument(size_t index);

/* Makes the language's ordinary error, with this message, pending. It returns NULL, for the host function to return. */
quartet_value quartet_raise(const char *message);

/* Calls anything that the script could call. It fails if that raises an error, or if one is pending already. */
quartet_value quartet_call(quartet_value function, const quartet_value *arguments, size_t count);

/* ---- Making values ---- */

quartet_value quartet_null(void);
quartet_value quartet_boolean(bool truth);

/* J* rounds it to a double. */
quartet_value quartet_integer(int64_t integer);

/* Squirrel rounds it to a float. */
quartet_value quartet_number(double number);

/* Copies the bytes. In Nougaro and Dauw, those that are not UTF-8 become U+FFFD. */
quartet_value quartet_string(const char *bytes, size_t length);

/* An empty list. */
quartet_value quartet_list(void);

/* `size` bytes of zeros that the collector owns. They never move, and are aligned as malloc's are. */
quartet_value quartet_userdata(const quartet_type *type, size_t size);

/* A bare pointer, which quartet never follows or frees. */
quartet_value quartet_handle(void *pointer);

/* ---- Reading values ----
 *
 * A value of another kind makes these fail with the language's error for a wrong type. */

/* It makes no error pending: NULL is QUARTET_OTHER. */
quartet_kind quartet_kind_of(quartet_value value);

/* Nougaro has no booleans, so there it takes an integer. */
bool quartet_to_boolean(quartet_value value, bool *truth);

bool quartet_to_integer(quartet_value value, int64_t *integer);

/* It takes an integer too. */
bool quartet_to_number(quartet_value value, double *number);

/* The bytes and a final zero, which last as long as a reference that is made now. If `length` is NULL, a string that
 * holds a zero byte is an error. */
const char *quartet_to_string(quartet_value value, size_t *length);

/* The memory of a userdata of this very type. It lasts as long as the userdata. */
void *quartet_to_userdata(quartet_value value, const quartet_type *type);

bool quartet_to_handle(quartet_value value, void **pointer);

/* ---- Lists ---- */

bool quartet_list_length(quartet_value list, size_t *length);

/* Counted from 0. An index past the end is an error. */
quartet_value quartet_list_get(quartet_value list, size_t index);

bool quartet_list_append(quartet_value list, quartet_value item);

/* ---- Lifetimes ---- */

/* A new reference, which lasts until it is released. */
quartet_value quartet_keep(quartet_value value);

/* Ends a reference that quartet_keep gave. It does nothing with any other, or with NULL. */
void quartet_release(quartet_value kept);

/* A loop that makes references takes a mark before each turn and rewinds to it afterwards, or memory grows until the
 * host function returns. Rewinding ends the references that were made since the mark, but for the kept ones. */
size_t quartet_mark(void);
void quartet_rewind(size_t mark);

#ifdef __cplusplus
}
#endif

#endif
