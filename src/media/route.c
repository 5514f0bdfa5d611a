#include "route.h"

#include <errno.h>

#include "signalling.h"

static const struct address none;

/* A NAT may translate between families (RFC 6146), so either address can be what we hear from. */
static bool may_name(const struct route_origin *origin, const struct address *nat,
                     const struct address *address)
{
	bool reachable =
		address_family(address) == origin->family || address_family(nat) == origin->family;

	return !is_set(address) || (reachable && !media_refuses_address(origin->media, address));
}

/* "None" unless both sides have the stream, and the party is not on hold. */
static struct address usable(const struct address *address, const struct address *local)
{
	if (!is_set(local) || !is_set(address) || address_is_unspecified(address) ||
	    address_port(address) == 0)
		return none;
	return address_from_sockaddr(&address->any);
}

static void set_addresses(struct route *out, const struct route_origin *origin,
                          const struct endpoint_remote *remote, const struct address *nat)
{
	struct address speech = usable(&remote->speech, &origin->local->speech);
	struct address rtcp = usable(&remote->rtcp, &origin->local->speech);
	struct address control = usable(&remote->control, &origin->local->control);
	*out = (struct route){
		.from = { [STREAM_RTP] = speech, [STREAM_CONTROL] = control },
		.to = { [STREAM_RTP] = speech, [STREAM_CONTROL] = control },
		.learn_from = *nat,
		.has_ssrc = remote->has_ssrc,
		.ssrc = remote->ssrc,
		.rtcp_mux = remote->rtcp_mux,
	};
	if (!remote->rtcp_mux)
		out->from[STREAM_RTCP] = rtcp;
	/* Some clients put floor control on the port after RTP, and would misread RTCP there. */
	if (!address_equal(&rtcp, &remote->control))
		out->to[STREAM_RTCP] = rtcp;
}

/* Changes one of our advertised addresses into the one that leads there. False for any other. */
static bool locate(const struct route_origin *origin, struct address *address)
{
	if (!is_set(address) || address_is_unspecified(address) || address_port(address) == 0)
		return true;
	*address = own_ports_locate(origin->media->own, address);
	return address_family(address) == origin->family;
}

static int find_within_server(struct route *out, const struct route_origin *origin,
                              struct endpoint_remote remote)
{
	if (!locate(origin, &remote.speech) || !locate(origin, &remote.rtcp) ||
	    !locate(origin, &remote.control))
		return -EINVAL;
	set_addresses(out, origin, &remote, &none);
	return 0;
}

int route_find(struct route *out, const struct route_origin *origin,
               const struct endpoint_remote *remote)
{
	bool learns = origin->may_learn && is_set(&remote->learn_from);
	struct address nat = learns ? address_with_port(&remote->learn_from, 0) : none;

	if (remote->within_server)
		return find_within_server(out, origin, *remote);
	if (!may_name(origin, &nat, &remote->speech) || !may_name(origin, &nat, &remote->rtcp) ||
	    !may_name(origin, &nat, &remote->control))
		return -EINVAL;
	set_addresses(out, origin, remote, &nat);
	return 0;
}

static void apply_terms(struct route *route)
{
	if (!route->receives)
		route->to[STREAM_RTP] = none;
	if (!route->has_control)
		route->from[STREAM_CONTROL] = route->to[STREAM_CONTROL] = none;
}

int route_agree(struct route *route, const struct endpoint_remote *remote)
{
	route->sends = remote->sends;
	route->receives = remote->receives;
	route->has_control = is_set(&remote->control);
	route->srtp = remote->srtp;
	route->formats = formats_new(&remote->its_codecs, &remote->our_codecs);
	apply_terms(route);
	return route->formats ? 0 : -ENOMEM;
}

void route_follow(struct route *route, const struct route *other)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		route->from[stream] = other->from[stream];
		route->to[stream] = other->to[stream];
	}
	route->learn_from = other->learn_from;
	route->rtcp_mux = other->rtcp_mux;
	apply_terms(route);
}
