/*
 * The media ports of a pre-established session (TS 24.379 8): they belong to one client, outlive
 * its calls, and serve one at a time. While no endpoint is docked, nothing passes but MCPC.
 *
 * As in media.h, only the signalling thread calls these, and none waits for a worker.
 */
#pragma once

#include "mcptt/media/media.h"

struct dock;

enum {
	DOCK_SEND_MAX = 8192 /* a Connect may hold a MIKEY message */
};

/* The client sent an MCPC Acknowledge (TS 24.380 8.3.6). On the signalling thread. */
typedef void dock_acknowledged(void *owner, uint16_t reason_code);

/* Speech and control ports, with one reference. Fails as endpoint_open() does. */
int dock_open(struct dock **out, struct media *media, int family, dock_acknowledged *acknowledged,
              void *owner);
/* Both accept NULL. A docked endpoint holds a reference; the ports close with the last. */
struct dock *dock_ref(struct dock *dock);
void dock_unref(struct dock *dock);
/* The owner's goodbye: dock_clear(), no more callbacks, and dock_unref(). Accepts NULL. */
void dock_close(struct dock *dock);

const struct endpoint_local *dock_local(const struct dock *dock);
/*
 * Sets or changes where the client is, as endpoint_connect() does; only the addresses,
 * `learn_from`, the SSRC and `rtcp_mux` count. What is learned behind NAT is the dock's, and holds
 * for every call.
 */
int dock_connect(struct dock *dock, const struct endpoint_remote *client);
/*
 * One datagram to the client's control address, ahead of all that later calls to this API cause.
 * It is lost while that address is unknown. -EMSGSIZE above DOCK_SEND_MAX, or -ENOMEM.
 */
int dock_send(struct dock *dock, const uint8_t *bytes, size_t length);

/*
 * The client's endpoint in a call. Its addresses are the dock's, whatever endpoint_connect() says;
 * the rest is as for any endpoint, but that only endpoint_confirm() lets floor messages go to it,
 * at a relay too. Endpoints that were docked for an earlier call fall silent.
 *
 * With "none" for its control address, the call has no floor control. The call begins with the
 * first endpoint of either kind on that bridge, and what came before is dropped; it ends with
 * dock_clear(), or when the last is closed. -ESHUTDOWN after dock_close(), or -ENOMEM.
 */
int endpoint_open_docked(struct endpoint **out, struct bridge *bridge, struct dock *dock);
/*
 * The other side of a relay whose client is docked, on the same ports (TS 24.379 6.3.2.1.1.2). MCPC
 * passes neither to nor from it.
 */
int endpoint_open_beside(struct endpoint **out, struct bridge *bridge, struct dock *dock);
/*
 * The call is over: its endpoints on these ports fall silent at once, though they are closed later.
 */
void dock_clear(struct dock *dock);
