/* What the user can ask for while the client runs, by a key or by a line on standard input. */
#pragma once

enum order {
	ORDER_PRESS,
	ORDER_RELEASE,
	ORDER_TOGGLE, /* the one or the other: a terminal does not tell when a key comes up */
	ORDER_SAY,
	ORDER_POSITION,
	ORDER_ANSWER,
	ORDER_HANG_UP,
	ORDER_EMERGENCY,
	ORDER_IMMINENT_PERIL,
	ORDER_CANCEL,
	ORDER_QUIT,
};

/* `argument` is the file of ORDER_SAY. */
typedef void order_handler(void *owner, enum order order, const char *argument);
