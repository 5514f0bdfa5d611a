#include "talk_path.h"

#include <errno.h>
#include <stdlib.h>

#include "downlink.h"
#include "uplink.h"

struct talk_path {
	struct terminal *terminals[SIDE_COUNT];
	struct uplink uplink;
	struct downlink downlink;

	bool behind_nat;
	struct path_state state;
	void (*changed)(void *owner, const struct path_state *state);
	loop_callback *drained; /* only while it drains */
	enum side remaining;
	void *owner;
};

static void review_state(struct talk_path *path)
{
	const struct uplink *uplink = &path->uplink;
	struct path_state now = { .keyed = uplink->settings.mode == PTT_DTMF && !uplink->duplex &&
		                           uplink->button == BUTTON_DOWN };

	if (path->behind_nat)
		now.radio = *terminal_far_end(path->terminals[SIDE_RADIO]);
	if (now.keyed == path->state.keyed && address_equal(&now.radio, &path->state.radio))
		return;
	path->state = now;
	path->changed(path->owner, &now);
}

static void take_radio_packet(void *owner, const struct speech_packet *packet)
{
	struct talk_path *path = owner;

	uplink_take_packet(&path->uplink, packet);
	review_state(path);
}

static void take_radio_sound(void *owner, const int16_t *samples, size_t count)
{
	struct talk_path *path = owner;

	uplink_take_sound(&path->uplink, samples, count);
}

static void take_key(void *owner, uint8_t key)
{
	struct talk_path *path = owner;

	uplink_take_key(&path->uplink, key);
	review_state(path);
}

static void take_network_packet(void *owner, const struct speech_packet *packet)
{
	struct talk_path *path = owner;

	downlink_take_packet(&path->downlink, packet);
}

static void take_network_sound(void *owner, const int16_t *samples, size_t count)
{
	struct talk_path *path = owner;

	downlink_take_sound(&path->downlink, samples, count);
}

static void review_backlog(void *owner)
{
	struct talk_path *path = owner;
	loop_callback *drained = path->drained;

	if (!drained || terminal_backlog(path->terminals[path->remaining]) > 0)
		return;
	path->drained = NULL;
	drained(path->owner);
}

static void take_notice(void *owner, const struct floor_notice *notice)
{
	struct talk_path *path = owner;
	bool revoked = notice->type == FLOOR_NOTICE_REVOKED;

	downlink_take_notice(&path->downlink, notice);
	if (!revoked && notice->type != FLOOR_NOTICE_DENIED && notice->type != FLOOR_NOTICE_FAILED)
		return;
	uplink_refuse(&path->uplink);
	downlink_play(&path->downlink, revoked ? TONE_REVOKED : TONE_DENIED);
	review_state(path);
	review_backlog(path);
}

static const struct terminal_events events[SIDE_COUNT] = {
	[SIDE_RADIO] = { .ordered = take_radio_packet,
	                 .sound = take_radio_sound,
	                 .dtmf = take_key,
	                 .said = review_backlog },
	[SIDE_NETWORK] = { .ordered = take_network_packet,
	                   .sound = take_network_sound,
	                   .floor = take_notice,
	                   .said = review_backlog },
};

static int connect_sides(struct talk_path *path, const struct agreement agreements[SIDE_COUNT])
{
	const struct agreement *network = &agreements[SIDE_NETWORK];
	struct floor_client_terms terms =
		terminal_floor_terms(&network->ours, &network->theirs, false);
	bool floor_control = description_has_control(&network->ours) &&
	                     description_has_control(&network->theirs);

	for (enum side side = 0; side < SIDE_COUNT; side++) {
		int err = terminal_connect(path->terminals[side], &agreements[side].ours,
		                           &agreements[side].theirs);
		if (err)
			return err;
	}
	path->behind_nat = address_family(&agreements[SIDE_RADIO].theirs.latch_host) != AF_UNSPEC;
	terminal_start_call(path->terminals[SIDE_RADIO], NULL);
	terminal_start_call(path->terminals[SIDE_NETWORK], floor_control ? &terms : NULL);
	conduit_aim(&path->uplink.conduit, path->terminals[SIDE_NETWORK]);
	conduit_aim(&path->downlink.conduit, path->terminals[SIDE_RADIO]);
	uplink_set_duplex(&path->uplink, !floor_control);
	uplink_set_held(&path->uplink, agreements[SIDE_RADIO].held);
	return 0;
}

int talk_path_connect(struct talk_path *path, const struct agreement agreements[SIDE_COUNT])
{
	/* What is left for a packet would be lost when the conduits are aimed anew. */
	conduit_flush(&path->uplink.conduit);
	conduit_flush(&path->downlink.conduit);

	int err = connect_sides(path, agreements);
	review_state(path);
	return err;
}

static int start(struct talk_path *path, struct loop *loop, struct path_settings *settings,
                 const struct agreement agreements[SIDE_COUNT])
{
	const struct terminal_settings terminal = {
		.dscp = settings->dscp,
		.keeps_ssrc = settings->resumed && settings->cipher,
	};

	for (enum side side = 0; side < SIDE_COUNT; side++) {
		int err = terminal_new(&path->terminals[side], loop, &settings->ports[side],
		                       &terminal, &events[side], path);
		if (err)
			return err;
	}
	terminal_secure(path->terminals[SIDE_NETWORK], settings->cipher);
	settings->cipher = NULL;
	uplink_init(&path->uplink, loop, path->terminals[SIDE_RADIO], &settings->push_to_talk);
	downlink_init(&path->downlink, loop, path->terminals[SIDE_NETWORK]);
	return connect_sides(path, agreements);
}

int talk_path_new(struct talk_path **out, struct loop *loop, struct path_settings *settings,
                  const struct agreement agreements[SIDE_COUNT])
{
	struct talk_path *path = calloc(1, sizeof(*path));
	int err = path ? start(path, loop, settings, agreements) : -ENOMEM;

	if (err) {
		talk_path_free(path);
		return err;
	}
	path->state = settings->state;
	path->changed = settings->changed;
	path->owner = settings->owner;
	if (address_family(&path->state.radio) != AF_UNSPEC)
		terminal_set_far_end(path->terminals[SIDE_RADIO], &path->state.radio);
	if (path->state.keyed && settings->push_to_talk.mode == PTT_DTMF)
		uplink_press(&path->uplink);
	*out = path;
	return 0;
}

void talk_path_drain(struct talk_path *path, enum side gone, loop_callback *drained)
{
	terminal_end_call(path->terminals[gone]);
	if (gone == SIDE_RADIO)
		uplink_let_go(&path->uplink);
	else
		downlink_end(&path->downlink);
	path->drained = drained;
	path->remaining = gone == SIDE_RADIO ? SIDE_NETWORK : SIDE_RADIO;
	review_backlog(path);
}

struct vox_levels talk_path_levels(const struct talk_path *path)
{
	return vox_levels(&path->uplink.vox);
}

void talk_path_free(struct talk_path *path)
{
	if (!path)
		return;
	uplink_stop(&path->uplink);
	downlink_stop(&path->downlink);
	for (enum side side = 0; side < SIDE_COUNT; side++)
		terminal_free(path->terminals[side]);
	free(path);
}
