/* Orders from single keys. The terminal is put back on closing, on suspension and on a crash. */
#pragma once

#include "mcptt/base/loop.h"
#include "order.h"

#define KEYBOARD_HELP                                                                              \
	"Keys: space talk/stop, a answer, h hang up, e emergency, i imminent peril,\n"             \
	"      c cancel those, p queue position, q quit\n"

struct keyboard;

/* Whether standard input and output are a terminal that this process has the use of. */
bool keyboard_is_present(void);
/* One to a process. A terminal that goes away gives ORDER_QUIT. */
int keyboard_open(struct keyboard **out, struct loop *loop, order_handler *handler, void *owner);
/* Accepts NULL. */
void keyboard_close(struct keyboard *keyboard);
