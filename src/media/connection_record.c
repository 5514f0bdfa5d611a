/* Both sides of a party's media in a record. */
#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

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

static_assert(offsetof(struct endpoint_remote, its_codecs) + 2 * sizeof(struct codec_list) ==
                      sizeof(struct endpoint_remote),
              "a memo holds what comes before the two lists");

int connection_remember(struct connection_memo *memo, const struct endpoint_remote *remote)
{
	struct formats *formats = formats_new(&remote->its_codecs, &remote->our_codecs);

	if (!formats)
		return -ENOMEM;
	free(memo->formats);
	memo->formats = formats;
	memcpy(memo->remote, remote, sizeof(memo->remote));
	return 0;
}

void connection_unfold(struct connection *out, const struct connection_memo *memo)
{
	*out = (struct connection){ .connected = memo->formats != NULL };
	memcpy(&out->remote, memo->remote, sizeof(memo->remote));
	memcpy(out->learned, memo->learned, sizeof(memo->learned));
	if (memo->formats)
		formats_list(memo->formats, &out->remote.its_codecs, &out->remote.our_codecs);
}

void connection_forget(struct connection_memo *memo)
{
	free(memo->formats);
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

void record_connection(struct record *record, struct connection *connection)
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
