/*
 * One floor participant on a fake clock, driven by a script. Steps are parted by " / ". Each is
 * what happens, then after " > " all that the client does about it: messages in upper camel case,
 * notices in capitals.
 *
 *   start implicit priority=5    also: update, stop; the words are the terms
 *   press, let-go, position      the user
 *   granted from=7 audio_ssrc=9  a message, with the keys of floor-vectors.tsv; also ack=1
 *   rtp 7                        "played" shows in the transcript
 *   after 1000                   nothing may happen before the last of these milliseconds
 *   in queued                    checks the state
 *   ssrc 9                       checks the SSRC of our RTP
 *   confirm                      as the first step: sets confirm_queued_grant
 *
 * The client is "me" with SSRC 5. Its own User ID, and an ordinary Floor Indicator, are not shown.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct script {
	const char *name;
	const char *steps;
};

/* Runs each as a test of its own. Returns the number that failed. */
int run_scripts(const struct script *scripts, size_t count, bool is_off_network);
