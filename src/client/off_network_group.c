#include "off_network_group.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <sodium.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/base/random.h"

enum {
	DERIVED_PORT_BASE = 16384,
	DERIVED_PORT_STEP = 4, /* speech, RTCP, floor control, and one spare */
};

/* Site-local (RFC 2365 6.1, RFC 4291 2.7), and clear of the addresses that are assigned there. */
static struct address derive_address(const uint8_t *hash, bool ipv6)
{
	struct address address;

	address_parse(&address, ipv6 ? "ff15::" : "239.255.0.0", 0);
	if (ipv6)
		memcpy(&address.v6.sin6_addr.s6_addr[12], hash, 4);
	else
		address.v4.sin_addr.s_addr |= htonl((hash[0] & 0x7fU) << 8 | hash[1]);
	return address;
}

static uint32_t first_given(uint32_t option, uint32_t document, uint32_t derived)
{
	if (option)
		return option;
	return document ? document : derived;
}

/* Each comes from the command line, else from the group's document, else from its ID. */
static enum outcome choose_addresses(struct off_group *out, const struct group *document,
                                     const struct off_group_options *options)
{
	uint8_t hash[crypto_hash_sha256_BYTES];
	struct address host = options->multicast;

	crypto_hash_sha256(hash, (const uint8_t *)document->id, strlen(document->id));
	if (address_family(&host) == AF_UNSPEC)
		host = document->multicast;
	if (address_family(&host) == AF_UNSPEC)
		host = derive_address(hash, options->ipv6);

	uint32_t speech = first_given(options->speech_port, document->multicast_speech_port,
	                              DERIVED_PORT_BASE + DERIVED_PORT_STEP * hash[4]);
	uint32_t floor =
		first_given(options->floor_port, document->multicast_floor_port, speech + 2);
	uint32_t rtcp = floor == speech + 1 ? speech + 2 : speech + 1;

	if (!address_is_multicast(&host) || address_port(&host) != 0)
		return complain(
			OUTCOME_USAGE,
			"--multicast takes a multicast address without a port, such as 239.1.1.1");
	if (options->ipv6 && address_family(&host) != AF_INET6)
		return complain(OUTCOME_USAGE, "--ipv6 was given, but the group's address is %s",
		                address_host(&host).text);
	if (speech == floor || floor > UINT16_MAX || rtcp > UINT16_MAX || speech == MONP_PORT ||
	    rtcp == MONP_PORT || floor == MONP_PORT)
		return complain(OUTCOME_USAGE,
		                "speech (%u), RTCP (%u) and floor control (%u) each need a port of "
		                "their own, up to 65535 and other than %d",
		                speech, rtcp, floor, MONP_PORT);
	out->monp = address_with_port(&host, MONP_PORT);
	out->media.addresses[CHANNEL_SPEECH] = address_with_port(&host, speech);
	out->media.addresses[CHANNEL_RTCP] = address_with_port(&host, rtcp);
	out->media.addresses[CHANNEL_CONTROL] = address_with_port(&host, floor);
	return OUTCOME_SUCCESS;
}

/* Nobody answers this SDP, so it has the one format that all are to use. */
static void choose_format(struct description *media, const struct group *document,
                          const struct options *options)
{
	if (options->codec)
		description_add_codec(media, options->codec);
	for (size_t i = 0; i < document->preferred_codecs.count; i++)
		description_add_codec(media, document->preferred_codecs.items[i]);
	description_add_codec(media, "AMR-WB");
	if (media->formats[0].codec.packing && options->packing == PACKING_OCTET_ALIGNED)
		media->formats[0] = media->formats[1];
	media->format_count = 1;
}

/* Connecting a datagram socket sends nothing. "None" if there is no route. */
static struct address routed_source(const struct address *group)
{
	struct address source = { 0 };
	socklen_t length = sizeof(source);
	int fd = socket(address_family(group), SOCK_DGRAM | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return source;
	if (connect(fd, &group->any, address_length(group)) == 0)
		getsockname(fd, &source.any, &length);
	close(fd);
	return address_from_sockaddr(&source.any);
}

/*
 * Where there is no network there may be no route either. Then any interface that can multicast
 * will do, and else loopback. 0: not this one.
 */
static int merit_of(const struct ifaddrs *entry, const struct address *address, const char *name,
                    const struct address *local, const struct address *routed)
{
	if (!(entry->ifa_flags & IFF_UP) || (name && strcmp(name, entry->ifa_name) != 0) ||
	    (address_family(local) != AF_UNSPEC && !address_same_host(address, local)))
		return 0;
	if (address_same_host(address, routed))
		return 3;
	return entry->ifa_flags & IFF_MULTICAST && entry->ifa_flags & IFF_RUNNING ? 2 : 1;
}

static enum outcome choose_interface(struct off_group *out, struct address *source,
                                     const char *name, const struct address *local)
{
	const struct address routed = routed_source(&out->monp);
	struct ifaddrs *entries = NULL;
	int best = 0;

	if (getifaddrs(&entries) != 0)
		return complain(OUTCOME_FAILURE, "cannot list the network interfaces");
	for (const struct ifaddrs *entry = entries; entry; entry = entry->ifa_next) {
		if (!entry->ifa_addr || entry->ifa_addr->sa_family != address_family(&out->monp))
			continue;

		const struct address address = address_from_sockaddr(entry->ifa_addr);
		int merit = merit_of(entry, &address, name, local, &routed);

		if (merit > best) {
			best = merit;
			*source = address;
			out->interface = if_nametoindex(entry->ifa_name);
		}
	}
	freeifaddrs(entries);
	if (best == 0)
		return complain(OUTCOME_FAILURE,
		                "no interface%s%s is up and has %s to reach %s from",
		                name ? " named " : "", name ? name : "",
		                address_family(local) != AF_UNSPEC ? "the address of --local"
		                                                   : "an address",
		                address_host(&out->monp).text);
	return OUTCOME_SUCCESS;
}

/* 10.2.1.1.2. The a=fmtp line of floor control is there even if it has no parameter. */
static enum outcome write_sdp(struct off_group *out, struct arena *arena,
                              const struct address *source)
{
	const struct sdp_origin origin = { random_u32(), 1, *source };
	struct sdp *sdp = description_write(arena, &out->media, NULL);
	struct text text = { 0 };

	if (sdp && !out->media.fmtp.queueing)
		sdp_add_line(sdp, &sdp_control(sdp)->lines, 'a', "fmtp:MCPTT");
	if (sdp)
		sdp_print(&text, sdp, &origin);

	bool failed = arena->failed || text.failed;

	if (!failed)
		snprintf(out->sdp, sizeof(out->sdp), "%s", text.data);
	text_free(&text);
	return failed ? complain(OUTCOME_FAILURE, "out of memory") : OUTCOME_SUCCESS;
}

/* A regroup that is based on a preconfigured group uses that group's document. */
enum outcome off_group_find(struct off_group *out, struct profile *profile,
                            const struct off_group_options *options)
{
	const char *id = profile_id(profile, profile->options->target);
	const char *model =
		id && options->preconfigured ? profile_id(profile, options->preconfigured) : id;
	struct uri_key model_key;
	struct address source;

	*out = (struct off_group){
		.media = { .direction = SDP_SENDRECV,
		           .fmtp.queueing = !profile->options->no_queueing },
	};
	if (!uri_key(&out->id, id) || !uri_key(&model_key, model))
		return OUTCOME_USAGE;

	const struct group *configured = profile_group(profile, model);
	struct group document = configured ? *configured : (struct group){ 0 };

	document.id = model_key.text;
	out->max_duration = document.max_duration;
	choose_format(&out->media, &document, profile->options);

	enum outcome outcome = choose_addresses(out, &document, options);

	if (!outcome)
		outcome = choose_interface(out, &source, options->interface,
		                           &profile->options->local);
	return outcome ? outcome : write_sdp(out, &profile->arena, &source);
}

static const char *objection_to(const struct off_group *group, const struct description *call)
{
	const struct address *ours = group->media.addresses;

	if (!address_equal(&call->addresses[CHANNEL_SPEECH], &ours[CHANNEL_SPEECH]) ||
	    !address_equal(&call->addresses[CHANNEL_CONTROL], &ours[CHANNEL_CONTROL]))
		return "its address or ports are not the group's";
	return call->srtp ? "it is encrypted" : NULL;
}

const char *off_group_read_call(const struct off_group *group, const char *sdp,
                                struct description *out)
{
	struct arena arena = { 0 };
	struct sdp *parsed = NULL;
	const char *why = "out of memory";

	if (sdp_parse(&parsed, &arena, sdp, strlen(sdp), &why) == 0)
		why = description_read(out, parsed) ? "it has no speech in a codec that we have"
		                                    : objection_to(group, out);
	arena_free(&arena);
	out->addresses[CHANNEL_RTCP] = group->media.addresses[CHANNEL_RTCP];
	return why;
}
