/* The two packings of a mono AMR-WB payload: bandwidth-efficient and octet-aligned (RFC 4867 4). */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "mcptt/wire/codec.h"

/*
 * Writes a payload that is packed as `from` in the other packing, and returns its new length, which
 * is at most twice the old. -EBADMSG for a payload that a receiver should discard, -ENOBUFS if
 * `size` is too small, -EINVAL if `from` is neither of the two packings.
 */
int amr_wb_repack(uint8_t *out, size_t size, const uint8_t *payload, size_t length,
                  enum amr_packing from);
