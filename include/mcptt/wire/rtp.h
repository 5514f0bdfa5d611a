/* As much of RTP and RTCP (RFC 3550) as it takes to forward them, and to be an end of a stream. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
	RTP_PAYLOAD_TYPES = 128,
	RTP_HEADER_SIZE = 12,
	RTP_LEAD_SIZE = 2, /* the octets that hold the padding bit and the payload type */
};

struct rtp_header {
	uint8_t payload_type;
	bool marker;
	uint16_t sequence;
	uint32_t timestamp;
	uint32_t ssrc;
	size_t length;         /* with the CSRC list and the extension */
	size_t payload_length; /* without padding; 0 in a keep-alive (RFC 6263) */
};

/*
 * -EBADMSG unless it is RTP version 2 and its parts fit. SRTP hides the length of the padding, so
 * with `srtp` all that follows the header counts as payload.
 */
int rtp_read(struct rtp_header *out, const uint8_t *packet, size_t length, bool srtp);
/* Writes RTP_HEADER_SIZE octets. The lengths in `header` are not read. */
void rtp_write(uint8_t *out, const struct rtp_header *header);
/* These two change the first RTP_LEAD_SIZE octets of a packet. */
void rtp_set_payload_type(uint8_t *lead, uint8_t payload_type);
void rtp_clear_padding(uint8_t *lead);

/*
 * Whether it begins as RTCP or SRTCP does; a floor control message is one. This is also what tells
 * RTCP from RTP on a port that carries both (RFC 5761 4).
 */
bool rtcp_recognise(const uint8_t *packet, size_t length);
/* The SSRC in the header of a packet that rtcp_recognise() accepts. */
uint32_t rtcp_ssrc(const uint8_t *packet);

enum {
	RTCP_CNAME_LENGTH = 16, /* RFC 7022 4.2 */
	RTCP_REPORT_SIZE = 36,
};

/* The least compound packet (RFC 3550 6.1): an empty receiver report and a CNAME. */
void rtcp_write_report(uint8_t out[RTCP_REPORT_SIZE], uint32_t ssrc,
                       const char cname[RTCP_CNAME_LENGTH]);
