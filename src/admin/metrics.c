#include "metrics.h"

#include <inttypes.h>

void metrics_write(struct evbuffer *out, const struct node *node, const struct sip_stack *stack)
{
	const struct media_counters media = media_counters(node->media);
	const struct {
		const char *name;
		const char *type;
		const char *help;
		uint64_t value;
	} metrics[] = {
		{ "mcptt_calls_active", "gauge", "Calls that this server controls or relays.",
		  node->calls_active },
		{ "mcptt_pre_established_sessions_active", "gauge",
		  "Pre-established sessions, in use or not.", node->pre_established_active },
		{ "mcptt_legs_active", "gauge",
		  "Legs of calls between functions, in process or over SIP.", node->legs_active },
		{ "mcptt_request_legs_active", "gauge",
		  "Legs of subscriptions, and of requests that wait for a response.",
		  node->other_legs_active },
		{ "mcptt_sip_dialogs_active", "gauge",
		  "SIP dialogs, with those that are still ending.", sip_stack_dialog_count(stack) },
		{ "mcptt_media_sockets_open", "gauge", "RTP, RTCP and floor control sockets.",
		  media.sockets_open },
		{ "mcptt_media_packets_received_total", "counter",
		  "Packets read from media sockets.", media.packets_received },
		{ "mcptt_media_packets_sent_total", "counter", "Packets written to media sockets.",
		  media.packets_sent },
		{ "mcptt_media_packets_dropped_total", "counter",
		  "Packets from strangers, malformed, or without the floor.",
		  media.packets_dropped },
	};

	for (size_t i = 0; i < COUNT_OF(metrics); i++) {
		const char *name = metrics[i].name;

		evbuffer_add_printf(out, "# HELP %s %s\n# TYPE %s %s\n%s %" PRIu64 "\n", name,
		                    metrics[i].help, name, metrics[i].type, name, metrics[i].value);
	}
}
