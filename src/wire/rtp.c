#include "mcptt/wire/rtp.h"

#include <errno.h>
#include <string.h>

enum {
	VERSION = 2,
	WORD = 4,
	RTP_SEQUENCE_OFFSET = 2,
	RTP_TIMESTAMP_OFFSET = 4,
	RTP_SSRC_OFFSET = 8,

	/* The first octet. */
	VERSION_SHIFT = 6,
	PADDING = 0x20,
	EXTENSION = 0x10,
	CSRC_COUNT = 0x0f,
	/* The second. */
	MARKER = 0x80,
	PAYLOAD_TYPE = 0x7f,

	RTCP_HEADER_SIZE = 8,
	RTCP_SSRC_OFFSET = 4,
	RTCP_FIRST_TYPE = 192,
	RTCP_LAST_TYPE = 223,
	RTCP_RECEIVER_REPORT = 201,
	RTCP_SOURCE_DESCRIPTION = 202,
	SDES_CNAME = 1,
};

static uint32_t read_u16(const uint8_t *bytes)
{
	return (uint32_t)bytes[0] << 8 | bytes[1];
}

static uint32_t read_u32(const uint8_t *bytes)
{
	return read_u16(bytes) << 16 | read_u16(bytes + 2);
}

static void write_u16(uint8_t *bytes, uint32_t value)
{
	bytes[0] = (uint8_t)(value >> 8);
	bytes[1] = (uint8_t)value;
}

static void write_u32(uint8_t *bytes, uint32_t value)
{
	write_u16(bytes, value >> 16);
	write_u16(bytes + 2, value);
}

/* RFC 3550 5.1 and 5.3.1. More than `length` if the header is cut short. */
static size_t header_length(const uint8_t *packet, size_t length)
{
	size_t end = RTP_HEADER_SIZE + (size_t)WORD * (packet[0] & CSRC_COUNT);

	if (!(packet[0] & EXTENSION))
		return end;
	end += WORD;
	return end > length ? end : end + (size_t)WORD * read_u16(packet + end - 2);
}

int rtp_read(struct rtp_header *out, const uint8_t *packet, size_t length, bool srtp)
{
	if (length < RTP_HEADER_SIZE || packet[0] >> VERSION_SHIFT != VERSION)
		return -EBADMSG;

	size_t header = header_length(packet, length);
	bool padded = !srtp && (packet[0] & PADDING);
	size_t padding = padded ? packet[length - 1] : 0; /* the count includes itself */

	if (header + padding > length || (padded && padding == 0))
		return -EBADMSG;
	*out = (struct rtp_header){
		.payload_type = packet[1] & PAYLOAD_TYPE,
		.marker = packet[1] & MARKER,
		.sequence = (uint16_t)read_u16(packet + RTP_SEQUENCE_OFFSET),
		.timestamp = read_u32(packet + RTP_TIMESTAMP_OFFSET),
		.ssrc = read_u32(packet + RTP_SSRC_OFFSET),
		.length = header,
		.payload_length = length - header - padding,
	};
	return 0;
}

void rtp_write(uint8_t *out, const struct rtp_header *header)
{
	out[0] = VERSION << VERSION_SHIFT;
	out[1] = (header->marker ? MARKER : 0) | (header->payload_type & PAYLOAD_TYPE);
	write_u16(out + RTP_SEQUENCE_OFFSET, header->sequence);
	write_u32(out + RTP_TIMESTAMP_OFFSET, header->timestamp);
	write_u32(out + RTP_SSRC_OFFSET, header->ssrc);
}

void rtp_set_payload_type(uint8_t *lead, uint8_t payload_type)
{
	lead[1] = (lead[1] & MARKER) | (payload_type & PAYLOAD_TYPE);
}

void rtp_clear_padding(uint8_t *lead)
{
	lead[0] &= (uint8_t)~PADDING;
}

bool rtcp_recognise(const uint8_t *packet, size_t length)
{
	return length >= RTCP_HEADER_SIZE && packet[0] >> VERSION_SHIFT == VERSION &&
	       packet[1] >= RTCP_FIRST_TYPE && packet[1] <= RTCP_LAST_TYPE;
}

uint32_t rtcp_ssrc(const uint8_t *packet)
{
	return read_u32(packet + RTCP_SSRC_OFFSET);
}

static void write_rtcp_header(uint8_t *out, uint8_t count, uint8_t type, size_t size, uint32_t ssrc)
{
	out[0] = VERSION << VERSION_SHIFT | count;
	out[1] = type;
	write_u16(out + 2, (uint32_t)(size / WORD - 1));
	write_u32(out + RTCP_SSRC_OFFSET, ssrc);
}

void rtcp_write_report(uint8_t out[RTCP_REPORT_SIZE], uint32_t ssrc,
                       const char cname[RTCP_CNAME_LENGTH])
{
	uint8_t *description = out + RTCP_HEADER_SIZE;
	uint8_t *item = description + RTCP_HEADER_SIZE;

	memset(out, 0, RTCP_REPORT_SIZE); /* zeroes end the list of items */
	write_rtcp_header(out, 0, RTCP_RECEIVER_REPORT, RTCP_HEADER_SIZE, ssrc);
	write_rtcp_header(description, 1, RTCP_SOURCE_DESCRIPTION,
	                  RTCP_REPORT_SIZE - RTCP_HEADER_SIZE, ssrc);
	item[0] = SDES_CNAME;
	item[1] = RTCP_CNAME_LENGTH;
	memcpy(item + 2, cname, RTCP_CNAME_LENGTH);
}
