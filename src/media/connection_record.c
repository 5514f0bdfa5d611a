/* Both sides of a party's media in a record. */
#include "keeping.h"
#include "mcptt/wire/rtp.h"

void record_codec(struct record *record, const char *name, struct codec *codec)
{
	static const char *const packings[] = {
		[AMR_PACKING_BANDWIDTH_EFFICIENT] = "bandwidth-efficient",
		[AMR_PACKING_OCTET_ALIGNED] = "octet-aligned",
		[AMR_PACKING_ROBUST] = "robust",
	};

	if (!record_enter(record, name, true))
		return;
	record_u8(record, "type", &codec->payload_type);
	record_chars(record, "name", codec->name, sizeof(codec->name));
	record_u32(record, "rate", &codec->clock_rate);
	record_u8(record, "channels", &codec->channels);
	RECORD_ENUM(record, "packing", codec->packing, packings);
	record_u8(record, "robust-options", &codec->robust_options);
	record_leave(record);
	if (codec->payload_type >= RTP_PAYLOAD_TYPES) {
		record_fail(record, "a payload type is too large");
		codec->payload_type = 0;
	}
}

static void record_codecs(struct record *record, const char *name, struct codec_list *list)
{
	size_t count = record_enter_list(record, name, list->count);

	list->count = count < CODEC_LIST_MAX ? count : CODEC_LIST_MAX;
	for (size_t i = 0; i < list->count; i++)
		record_codec(record, NULL, &list->codecs[i]);
	if (count)
		record_leave(record);
}

void connection_recall(struct connection_memo *connection, const struct address *learned)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		connection->learned[stream] = connection->recalled[stream] = learned[stream];
}

void record_local(struct record *record, struct endpoint_local *local)
{
	record_address(record, "our-speech", &local->speech);
	record_address(record, "our-control", &local->control);
}

void record_connection(struct record *record, struct connection_memo *connection)
{
	struct endpoint_remote *remote = &connection->remote;

	connection->connected = record_enter(record, "party", connection->connected);
	if (!connection->connected)
		return;
	record_address(record, "speech", &remote->speech);
	record_address(record, "rtcp", &remote->rtcp);
	record_address(record, "control", &remote->control);
	record_address(record, "learn-from", &remote->learn_from);
	record_address(record, "learned-speech", &connection->learned[STREAM_RTP]);
	record_address(record, "learned-rtcp", &connection->learned[STREAM_RTCP]);
	record_address(record, "learned-control", &connection->learned[STREAM_CONTROL]);
	record_bool(record, "has-ssrc", &remote->has_ssrc);
	record_u32(record, "ssrc", &remote->ssrc);
	record_bool(record, "rtcp-mux", &remote->rtcp_mux);
	record_bool(record, "within-server", &remote->within_server);
	record_bool(record, "sends", &remote->sends);
	record_bool(record, "receives", &remote->receives);
	record_bool(record, "srtp", &remote->srtp);
	record_codecs(record, "its-codecs", &remote->its_codecs);
	record_codecs(record, "our-codecs", &remote->our_codecs);
	record_leave(record);
}
