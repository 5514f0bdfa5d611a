#include "mcptt/speech/jitter.h"

#include <errno.h>
#include <stdlib.h>

#include "mixer.h"
#include "reorder.h"

/* In milliseconds. */
enum {
	PAUSE = 250,      /* after this long without a packet, a talker no longer holds up others */
	NEW_BURST = 1000, /* and after this long, what it has not sent was not lost */
	CONCEALED_MAX = 1000,
};

/* One SSRC. Its index is its track in the mixer. */
struct talker {
	struct jitter *jitter;
	bool known;
	uint32_t ssrc;
	uint64_t last_heard;
	struct reorder reorder;

	struct decoder *decoder;
	struct codec codec;
	bool continues; /* `timestamp` is where its sound has come to */
	uint32_t timestamp;
	unsigned missing; /* packets, since then */
};

struct jitter {
	struct jitter_sinks sinks;
	struct mixer *mixer; /* only with a sink for sound */
	struct talker talkers[MIXER_TRACKS];
	bool skips_decoding;
	uint64_t lost;
};

static size_t track_of(const struct talker *talker)
{
	return (size_t)(talker - talker->jitter->talkers);
}

static void mix(void *owner, const int16_t *samples, size_t count)
{
	struct talker *talker = owner;

	mixer_write(talker->jitter->mixer, track_of(talker), samples, count);
	talker->timestamp += (uint32_t)(count * talker->codec.clock_rate / SPEECH_RATE);
}

static void drop_decoder(struct talker *talker)
{
	decoder_free(talker->decoder);
	talker->decoder = NULL;
	talker->continues = false;
}

static void fill_gap(struct talker *talker, uint32_t timestamp)
{
	uint64_t gap = (uint64_t)(uint32_t)(timestamp - talker->timestamp) * SPEECH_RATE /
	               talker->codec.clock_rate;

	if (talker->continues && gap <= (uint64_t)CONCEALED_MAX * SPEECH_SAMPLES_PER_MS)
		decoder_conceal(talker->decoder, gap, talker->missing > 0);
}

static void decode(struct talker *talker, const struct speech_packet *packet)
{
	if (!codec_same(&talker->codec, packet->codec))
		drop_decoder(talker);
	talker->codec = *packet->codec;
	if (!talker->decoder && decoder_new(&talker->decoder, packet->codec, mix, talker) != 0)
		return;
	fill_gap(talker, packet->header.timestamp);
	talker->continues = true;
	talker->missing = 0;
	talker->timestamp = packet->header.timestamp;
	decoder_write(talker->decoder, packet->payload, packet->header.payload_length);
}

/* Telephone events take their sequence numbers from the same run as speech. */
static void take_in_order(void *owner, const struct speech_packet *packet, unsigned missing)
{
	struct talker *talker = owner;
	struct jitter *jitter = talker->jitter;

	jitter->lost += missing;
	talker->missing += missing;
	if (jitter->sinks.packet)
		jitter->sinks.packet(jitter->sinks.owner, packet);
	if (!jitter->mixer || jitter->skips_decoding)
		talker->continues = false;
	else if (codec_is_voice(packet->codec))
		decode(talker, packet);
}

static void end_burst(struct talker *talker)
{
	reorder_restart(&talker->reorder);
	talker->continues = false;
	if (talker->jitter->mixer)
		mixer_close(talker->jitter->mixer, track_of(talker));
}

void jitter_free(struct jitter *jitter)
{
	if (!jitter)
		return;
	for (size_t i = 0; i < MIXER_TRACKS; i++) {
		reorder_clear(&jitter->talkers[i].reorder);
		decoder_free(jitter->talkers[i].decoder);
	}
	free(jitter->mixer);
	free(jitter);
}

int jitter_new(struct jitter **out, const struct jitter_sinks *sinks)
{
	struct jitter *jitter = calloc(1, sizeof(*jitter));

	if (!jitter)
		return -ENOMEM;
	jitter->sinks = *sinks;
	for (size_t i = 0; i < MIXER_TRACKS; i++) {
		jitter->talkers[i].jitter = jitter;
		reorder_init(&jitter->talkers[i].reorder, take_in_order, &jitter->talkers[i]);
	}
	if (sinks->sound) {
		jitter->mixer = calloc(1, sizeof(*jitter->mixer));
		if (!jitter->mixer) {
			jitter_free(jitter);
			return -ENOMEM;
		}
		jitter->mixer->sink = sinks->sound;
		jitter->mixer->owner = sinks->owner;
	}
	*out = jitter;
	return 0;
}

/* A new one takes the place of the one that has been quiet longest. */
static struct talker *find_talker(struct jitter *jitter, uint32_t ssrc)
{
	struct talker *quietest = jitter->talkers;

	for (struct talker *talker = quietest; talker < jitter->talkers + MIXER_TRACKS; talker++) {
		if (talker->known && talker->ssrc == ssrc)
			return talker;
		if (quietest->known &&
		    (!talker->known || talker->last_heard < quietest->last_heard))
			quietest = talker;
	}
	end_burst(quietest);
	drop_decoder(quietest);
	quietest->known = true;
	quietest->ssrc = ssrc;
	return quietest;
}

static void close_paused_tracks(struct jitter *jitter, uint64_t now)
{
	for (size_t i = 0; jitter->mixer && i < MIXER_TRACKS; i++) {
		if (jitter->mixer->tracks[i].open && now >= jitter->talkers[i].last_heard + PAUSE)
			mixer_close(jitter->mixer, i);
	}
}

void jitter_put(struct jitter *jitter, const struct speech_packet *packet, uint64_t now)
{
	struct talker *talker = find_talker(jitter, packet->header.ssrc);

	if (now >= talker->last_heard + NEW_BURST)
		end_burst(talker);
	close_paused_tracks(jitter, now);
	talker->last_heard = now;
	reorder_put(&talker->reorder, packet, now);
}

void jitter_set_decoding(struct jitter *jitter, bool decoding)
{
	jitter->skips_decoding = !decoding;
}

static uint64_t earlier(uint64_t a, uint64_t b)
{
	return a == 0 || (b != 0 && b < a) ? b : a;
}

uint64_t jitter_deadline(const struct jitter *jitter)
{
	const struct mixer *mixer = jitter->mixer;
	uint64_t deadline = 0;

	for (size_t i = 0; i < MIXER_TRACKS; i++) {
		deadline = earlier(deadline, reorder_deadline(&jitter->talkers[i].reorder));
		if (mixer && mixer->length > 0 && mixer->tracks[i].open)
			deadline = earlier(deadline, jitter->talkers[i].last_heard + PAUSE);
	}
	return deadline;
}

void jitter_expire(struct jitter *jitter, uint64_t now)
{
	for (size_t i = 0; i < MIXER_TRACKS; i++)
		reorder_expire(&jitter->talkers[i].reorder, now);
	close_paused_tracks(jitter, now);
}

void jitter_flush(struct jitter *jitter)
{
	for (size_t i = 0; i < MIXER_TRACKS; i++)
		end_burst(&jitter->talkers[i]);
}

uint64_t jitter_lost(const struct jitter *jitter)
{
	return jitter->lost;
}
