/* What arrives on the RTP and RTCP ports: who is heard, and what each listener gets. */
#include "speech.h"

#include <string.h>

#include "hub.h"
#include "mcptt/wire/amr_wb.h"

static void send_unchanged(const struct party *party, enum stream stream,
                           const struct datagram *packet)
{
	party_send(party, stream,
	           &(struct parcel){ .body = packet->bytes, .body_length = packet->length });
}

static void send_renumbered(const struct party *listener, const uint8_t *packet, size_t length,
                            uint8_t payload_type)
{
	uint8_t lead[RTP_LEAD_SIZE];

	memcpy(lead, packet, sizeof(lead));
	rtp_set_payload_type(lead, payload_type);
	party_send(listener, STREAM_RTP,
	           &(struct parcel){ lead, sizeof(lead), packet + sizeof(lead),
	                             length - sizeof(lead) });
}

/* The same header before the payload in the other packing. Returns 0 if that is malformed. */
static size_t repack(uint8_t *out, size_t size, const struct speech *speech)
{
	const uint8_t *packet = speech->packet->bytes;
	size_t header = speech->header.length;
	int payload = amr_wb_repack(out + header, size - header, packet + header,
	                            speech->header.payload_length, speech->codec->packing);

	if (payload < 0)
		return 0;
	memcpy(out, packet, header);
	rtp_clear_padding(out);
	return header + (size_t)payload;
}

static void send_repacked(const struct party *listener, struct speech *speech, uint8_t payload_type)
{
	struct worker *worker = listener->hub->worker;

	if (!speech->repack_tried) {
		speech->repack_tried = true;
		speech->repacked_length =
			repack(worker->repacked, sizeof(worker->repacked), speech);
	}
	if (speech->repacked_length > 0)
		send_renumbered(listener, worker->repacked, speech->repacked_length, payload_type);
}

/* SRTP is authenticated end to end, header included (TS 24.380 13.1), so it fits or it does not. */
void speech_send(const struct party *listener, struct speech *speech)
{
	const struct codec *format = formats_outgoing(listener->route.formats, speech->codec);
	const struct datagram *packet = speech->packet;
	bool srtp = speech->srtp;

	if (!format || listener->route.srtp != srtp)
		return;

	bool same = codec_same(format, speech->codec);
	if (same && format->payload_type == speech->header.payload_type)
		send_unchanged(listener, STREAM_RTP, packet);
	else if (same && !srtp)
		send_renumbered(listener, packet->bytes, packet->length, format->payload_type);
	else if (!srtp)
		send_repacked(listener, speech, format->payload_type);
}

/* A party that is being played the beginning of the call gets nothing of the present. */
static bool is_behind(const struct party *party)
{
	return party->playback.state != PLAYBACK_LIVE;
}

static void distribute(const struct port *port, struct speech *speech)
{
	bool replaying = port->hub->replay != NULL;
	const struct party *listener;

	TAILQ_FOREACH (listener, &port->hub->parties, link) {
		if ((replaying && is_behind(listener)) ||
		    !party_takes(listener, STREAM_RTP, port, &speech->packet->source))
			continue;
		if (speech->codec)
			speech_send(listener, speech);
		else
			send_unchanged(listener, STREAM_RTP, speech->packet);
	}
}

/* False for all that is not speech, which the floor control server must not take for talking. */
static bool read_speech(struct speech *speech, const struct party *talker)
{
	const struct datagram *packet = speech->packet;

	speech->srtp = talker->route.srtp;
	if (rtp_read(&speech->header, packet->bytes, packet->length, speech->srtp) != 0 ||
	    speech->header.payload_length == 0)
		return false;
	if (!talker->hub->maps_payload_types)
		return true;
	speech->codec = formats_incoming(talker->route.formats, speech->header.payload_type);
	return speech->codec != NULL;
}

/* TS 24.380 6.3.4.4.5: with floor control, only permitted talkers' media is distributed. */
static bool may_talk(const struct party *talker, uint32_t ssrc, uint64_t now)
{
	if (!talker->participant)
		return true;
	return is_set(&talker->route.to[STREAM_CONTROL]) &&
	       floor_rtp(talker->participant, ssrc, now);
}

/*
 * A holder's sender reports are of use to every listener. The listeners' reports are not passed
 * on in a group: each would be copied to all the others, and n members would cost n * n packets.
 */
static bool may_report(const struct party *sender)
{
	return !sender->participant || sender->hub->participant_count <= 2 ||
	       floor_is_holder(sender->participant);
}

static bool forward_rtcp(const struct party *sender, const struct port *port,
                         const struct datagram *packet)
{
	bool transparent = !port->hub->maps_payload_types;
	const struct party *party;

	if (!may_report(sender))
		return false;
	TAILQ_FOREACH (party, &port->hub->parties, link)
		if (party_takes(party, STREAM_RTCP, port, &packet->source) && !is_behind(party) &&
		    (transparent || party->route.srtp == sender->route.srtp))
			send_unchanged(party, STREAM_RTCP, packet);
	return true;
}

bool speech_receive_rtp(struct port *port, const struct datagram *datagram, uint64_t now)
{
	const struct party *talker = hub_identify(port, datagram);
	struct speech speech = { .packet = datagram };

	if (!talker || !hub_admits(talker))
		return false;
	if (talker->route.rtcp_mux && rtcp_recognise(datagram->bytes, datagram->length))
		return forward_rtcp(talker, port, datagram);
	if (!talker->route.sends || !read_speech(&speech, talker) ||
	    !may_talk(talker, speech.header.ssrc, now))
		return false;
	if (port->hub->replay)
		replay_record(port->hub->replay, &speech, now);
	distribute(port, &speech);
	return true;
}

bool speech_receive_rtcp(struct port *port, const struct datagram *datagram, uint64_t now)
{
	const struct party *sender = hub_identify(port, datagram);

	(void)now;
	return sender && hub_admits(sender) && rtcp_recognise(datagram->bytes, datagram->length) &&
	       forward_rtcp(sender, port, datagram);
}
