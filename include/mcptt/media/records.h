/*
 * Bridges, endpoints and docks across a restart. Each has a record of its own, with its ports, its
 * party's addresses as learned, its floor terms and who had the floor, and keeps that up to date.
 * An owner's record only names it, and the object is kept from the moment it is first named.
 *
 * All are rebuilt, started, connected, joined and confirmed as they were before any owner is
 * restored. Reading a name claims the object; if it is gone, the record fails. NULL is no name.
 */
#pragma once

#include "mcptt/floor/memo.h"
#include "mcptt/media/dock.h"
#include "mcptt/store/store.h"

void media_restore(struct media *media, struct store *store);
/* Closes what nobody has claimed, and lets packets flow. */
void media_restored(struct media *media);

/* After reading, call bridge_set_owner() if it had callbacks. Close it as ever. */
void record_bridge(struct record *record, const char *name, struct media *media,
                   struct bridge **bridge);
/* See struct bridge_settings. */
void bridge_set_owner(struct bridge *bridge, loop_callback *inactive,
                      void (*merged)(void *owner, const struct floor_reported_talker *talker),
                      void *owner);
/* Reading fails unless its bridge has been claimed. */
void record_endpoint(struct record *record, const char *name, struct media *media,
                     struct endpoint **endpoint);
/* Reading gives a new reference, and any number of records may name one dock. */
void record_dock(struct record *record, const char *name, struct media *media, struct dock **dock);
/* The same, but one that has been closed reads as NULL. */
void record_dock_if_open(struct record *record, const char *name, struct media *media,
                         struct dock **dock);
/* Makes the holder of that reference the owner, as dock_open() does. */
void dock_set_owner(struct dock *dock, dock_acknowledged *acknowledged, void *owner);

void record_codec(struct record *record, const char *name, struct codec *codec);
