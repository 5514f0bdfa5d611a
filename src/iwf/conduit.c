#include "conduit.h"

/* What a terminal has no memory for is lost, as it might be in the network. */
static void say_coded(void *terminal, const uint8_t *payload, size_t length)
{
	terminal_say_coded(terminal, payload, length);
}

void conduit_aim(struct conduit *conduit, struct terminal *to)
{
	conduit->to = to;
	conduit->repacker =
		(struct repacker){ .format = *terminal_format(to), .sink = say_coded, .owner = to };
}

bool conduit_takes(const struct conduit *conduit, const struct speech_packet *packet)
{
	return repacker_takes(&conduit->repacker, packet->codec, packet->payload,
	                      packet->header.payload_length);
}

void conduit_pass(struct conduit *conduit, const struct codec *codec, const uint8_t *payload,
                  size_t length)
{
	repacker_write(&conduit->repacker, codec, payload, length);
}

void conduit_flush(struct conduit *conduit)
{
	repacker_flush(&conduit->repacker);
}

void conduit_say(struct conduit *conduit, const int16_t *samples, size_t count)
{
	conduit_flush(conduit);
	terminal_say(conduit->to, samples, count);
}

void conduit_finish(struct conduit *conduit)
{
	conduit_flush(conduit);
	terminal_finish(conduit->to);
}

void conduit_release(struct conduit *conduit)
{
	conduit_flush(conduit);
	terminal_release(conduit->to);
}
