/* The host of the cases in this folder. It uses every function of the header, rightly and wrongly. */

#include <quartet.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#define HOST_FUNCTION(name) static quartet_value name(void *data)
#define FIRST quartet_argument(0)

static long boxes_made, boxes_finalised;
static quartet_value remembered, stashed;
static int landmark = 77;

typedef struct {
    int64_t number;
    quartet_value held;
    bool is_loud, is_finalised;
} box_memory;

static void finalise_box(void *memory) {
    box_memory *box = memory;
    if (box->is_finalised) puts("finalised twice");
    if (quartet_null() || quartet_call(box->held, NULL, 0)) puts("a finaliser reached the script");
    if (box->is_loud) printf("finalised %d\n", (int)box->number);
    quartet_release(box->held);
    box->is_finalised = true;
    boxes_finalised++;
}

static const quartet_type box_type = {"box", finalise_box};
static const quartet_type pebble_type = {"pebble", NULL};

/* A copy that is rebuilt from what C can read of the value. */
static quartet_value copy_of(quartet_value value) {
    bool truth;
    int64_t integer;
    double number;
    size_t length = 0;
    void *pointer;
    const char *bytes;
    quartet_value list;
    switch (quartet_kind_of(value)) {
    case QUARTET_NULL: return quartet_null();
    case QUARTET_BOOLEAN: return quartet_to_boolean(value, &truth) ? quartet_boolean(truth) : NULL;
    case QUARTET_INTEGER: return quartet_to_integer(value, &integer) ? quartet_integer(integer) : NULL;
    case QUARTET_NUMBER: return quartet_to_number(value, &number) ? quartet_number(number) : NULL;
    case QUARTET_HANDLE: return quartet_to_handle(value, &pointer) ? quartet_handle(pointer) : NULL;
    case QUARTET_STRING:
        bytes = quartet_to_string(value, &length);
        return quartet_string(bytes, length);
    case QUARTET_LIST:
        list = quartet_list();
        quartet_list_length(value, &length);
        for (size_t index = 0; index < length; index++) {
            quartet_list_append(list, copy_of(quartet_list_get(value, index)));
        }
        return list;
    default: return value;
    }
}

HOST_FUNCTION(copy) { return copy_of(FIRST); }

HOST_FUNCTION(kind) {
    static const char *const names[] = {"other",  "null", "boolean",  "integer",  "number",
                                        "string", "list", "function", "userdata", "handle"};
    return quartet_string(names[quartet_kind_of(FIRST)], QUARTET_TERMINATED);
}

HOST_FUNCTION(constant) { return quartet_string(data, QUARTET_TERMINATED); }

/* It goes on after an error, which must reach the script all the same. */
HOST_FUNCTION(total) {
    double sum = 0, number = 0;
    for (size_t index = 0; index < quartet_argument_count(); index++) {
        quartet_to_number(quartet_argument(index), &number);
        sum += number;
    }
    return quartet_number(sum);
}

HOST_FUNCTION(negate) {
    bool truth;
    return quartet_to_boolean(FIRST, &truth) ? quartet_boolean(!truth) : NULL;
}

/* Without a second argument it reads past the last one. */
HOST_FUNCTION(second) { return quartet_argument(1); }

HOST_FUNCTION(item) {
    int64_t index;
    return quartet_to_integer(quartet_argument(1), &index) ? quartet_list_get(FIRST, (size_t)index) : NULL;
}

HOST_FUNCTION(push) { return quartet_list_append(FIRST, quartet_argument(1)) ? FIRST : NULL; }

HOST_FUNCTION(say) {
    const char *text = quartet_to_string(FIRST, NULL);
    if (text) puts(text);
    return quartet_null();
}

HOST_FUNCTION(fail) { return quartet_raise(quartet_to_string(FIRST, NULL)); }

HOST_FUNCTION(apply) {
    quartet_value arguments[4];
    size_t count = quartet_argument_count() - 1;
    for (size_t index = 0; index < count; index++) arguments[index] = quartet_argument(index + 1);
    return quartet_call(FIRST, arguments, count);
}

/* tabulate(f, n) is the list of f(0) to f(n - 1). It goes on after an error, which must stop further calls. */
HOST_FUNCTION(tabulate) {
    quartet_value list = quartet_list();
    size_t mark = quartet_mark();
    int64_t count = 0;
    quartet_to_integer(quartet_argument(1), &count);
    for (int64_t index = 0; index < count; index++) {
        quartet_value argument = quartet_integer(index);
        quartet_list_append(list, quartet_call(FIRST, &argument, 1));
        quartet_rewind(mark);
    }
    return list;
}

HOST_FUNCTION(remember) {
    quartet_release(remembered);
    remembered = quartet_keep(FIRST);
    return quartet_null();
}

HOST_FUNCTION(recall) { return remembered; }

HOST_FUNCTION(forget) {
    quartet_release(remembered);
    return quartet_null();
}

static quartet_value new_box(bool is_loud) {
    int64_t number;
    if (!quartet_to_integer(FIRST, &number)) return NULL;
    quartet_value value = quartet_userdata(&box_type, sizeof(box_memory));
    box_memory *box = quartet_to_userdata(value, &box_type);
    box->number = number;
    box->is_loud = is_loud;
    box->held = quartet_keep(quartet_argument(1));
    boxes_made++;
    return value;
}

/* box(number, held) */
HOST_FUNCTION(box) { return new_box(false); }
HOST_FUNCTION(loud_box) { return new_box(true); }

HOST_FUNCTION(unbox) {
    box_memory *box = quartet_to_userdata(FIRST, &box_type);
    return box ? quartet_integer(box->number) : NULL;
}

HOST_FUNCTION(live_boxes) { return quartet_integer(boxes_made - boxes_finalised); }
HOST_FUNCTION(pebble) { return quartet_userdata(&pebble_type, 0); }
HOST_FUNCTION(pointer) { return quartet_handle(&landmark); }

HOST_FUNCTION(follow) {
    void *pointer;
    return quartet_to_handle(FIRST, &pointer) ? quartet_integer(*(int *)pointer) : NULL;
}

HOST_FUNCTION(bad_text) { return quartet_string("a\xff!", 3); }
HOST_FUNCTION(quit) { exit(3); }

HOST_FUNCTION(stash) { return stashed = FIRST; }
HOST_FUNCTION(use_stash) { return stashed; }
HOST_FUNCTION(too_big) { return quartet_userdata(&box_type, SIZE_MAX / 2); }
HOST_FUNCTION(register_late) { return quartet_boolean(quartet_register("late", quit, 0, 0, NULL)); }

HOST_FUNCTION(use_rewound) {
    size_t mark = quartet_mark();
    quartet_value list = quartet_list();
    quartet_rewind(mark);
    quartet_list();
    return list;
}

static void check_boxes(void) {
    if (boxes_made != boxes_finalised) printf("made %ld boxes, finalised %ld\n", boxes_made, boxes_finalised);
}

#define REGISTER(name, least, most) quartet_register(#name, name, least, most, NULL)

void quartet_host_init(void) {
#ifdef _WIN32
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    atexit(check_boxes);
    REGISTER(copy, 1, 1);
    REGISTER(kind, 1, 1);
    REGISTER(total, 1, QUARTET_NO_LIMIT);
    REGISTER(negate, 1, 1);
    REGISTER(second, 1, 2);
    REGISTER(item, 2, 2);
    REGISTER(push, 2, 2);
    REGISTER(say, 1, 1);
    REGISTER(fail, 1, 1);
    REGISTER(apply, 1, 5);
    REGISTER(tabulate, 2, 2);
    REGISTER(remember, 1, 1);
    REGISTER(recall, 0, 0);
    REGISTER(forget, 0, 0);
    REGISTER(box, 1, 2);
    REGISTER(loud_box, 1, 1);
    REGISTER(unbox, 1, 1);
    REGISTER(live_boxes, 0, 0);
    REGISTER(pebble, 0, 0);
    REGISTER(pointer, 0, 0);
    REGISTER(follow, 1, 1);
    REGISTER(bad_text, 0, 0);
    REGISTER(quit, 0, 0);
    REGISTER(stash, 1, 1);
    REGISTER(use_stash, 0, 0);
    REGISTER(too_big, 0, 0);
    REGISTER(register_late, 0, 0);
    REGISTER(use_rewound, 0, 0);
    quartet_register("whose", constant, 0, 0, "anyone's");
    quartet_register("__main__.whose", constant, 0, 0, "the main module's");
    quartet_register("Shelf.@construct", remember, 1, 1, NULL);
    quartet_register("Shelf.echo", second, 2, 2, NULL);
}
