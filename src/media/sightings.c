#include "sightings.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/wire/rtp.h"

enum {
	RTCP_APP = 204,
	RTCP_APP_HEADER_SIZE = 12,
	STUN_HEADER_SIZE = 20,
	STUN_ZERO_BITS = 0xc0,
	STUN_COOKIE_OFFSET = 4,
};

/* RFC 5389 6. */
static bool is_stun(const uint8_t *bytes, size_t length)
{
	static const uint8_t magic_cookie[] = { 0x21, 0x12, 0xa4, 0x42 };

	return length >= STUN_HEADER_SIZE && !(bytes[0] & STUN_ZERO_BITS) &&
	       ((size_t)bytes[2] << 8 | bytes[3]) == length - STUN_HEADER_SIZE &&
	       memcmp(bytes + STUN_COOKIE_OFFSET, magic_cookie, sizeof(magic_cookie)) == 0;
}

/* The keep-alives are those of RFC 6263 4. */
bool sighting_read(struct sighting *out, const struct datagram *datagram)
{
	const uint8_t *bytes = datagram->bytes;
	size_t length = datagram->length;
	struct rtp_header header;

	*out = (struct sighting){ .source = datagram->source, .kind = SIGHTING_KEEP_ALIVE };
	if (length == 0 || is_stun(bytes, length))
		return true;
	if (rtcp_recognise(bytes, length)) {
		bool app = (bytes[1] == RTCP_APP && length >= RTCP_APP_HEADER_SIZE) ||
		           datagram_has_floor_message(datagram);

		out->kind = app ? SIGHTING_RTCP_APP : SIGHTING_RTCP;
		return true;
	}
	/* It may yet turn out to be SRTP, whose padding makes no sense in the clear. */
	if (rtp_read(&header, bytes, length, false) != 0 &&
	    rtp_read(&header, bytes, length, true) != 0)
		return false;
	out->kind = header.payload_length > 0 ? SIGHTING_SPEECH : SIGHTING_EMPTY_RTP;
	out->ssrc = header.payload_length > 0 ? header.ssrc : 0;
	return true;
}

void sightings_expire(struct sightings *sightings, uint64_t now)
{
	size_t kept = 0;

	for (size_t i = 0; i < sightings->count; i++)
		if (sightings->entries[i].expiry > now)
			sightings->entries[kept++] = sightings->entries[i];
	sightings->count = kept;
}

void sightings_add(struct sightings *sightings, const struct sighting *sighting, uint64_t now)
{
	size_t from_its_host = 0;

	sightings_expire(sightings, now);
	for (size_t i = 0; i < sightings->count; i++) {
		struct sighting *entry = &sightings->entries[i];

		if (address_equal(&entry->source, &sighting->source) &&
		    entry->kind == sighting->kind && entry->ssrc == sighting->ssrc) {
			entry->expiry = sighting->expiry;
			return;
		}
		from_its_host += address_same_host(&entry->source, &sighting->source);
	}
	if (!sightings->entries)
		sightings->entries = malloc(SIGHTINGS_MAX * sizeof(*sighting));
	if (sightings->entries && sightings->count < SIGHTINGS_MAX &&
	    from_its_host < SIGHTINGS_PER_HOST)
		sightings->entries[sightings->count++] = *sighting;
}

void sightings_clear(struct sightings *sightings)
{
	free(sightings->entries);
	*sightings = (struct sightings){ 0 };
}
