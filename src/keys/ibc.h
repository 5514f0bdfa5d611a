/*
 * Identity-based cryptography on octet strings: SAKKE (RFC 6508, parameter set 1 of RFC 6509) and
 * ECCSI (RFC 6507, P-256), both with SHA-256. A point is 04, x and y. Any thread may call these.
 * They return 0, -ENOMEM, or -EBADMSG for a value that is wrong.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
	SAKKE_SCALAR_SIZE = 128,
	SAKKE_POINT_SIZE = 1 + 2 * SAKKE_SCALAR_SIZE,
	SAKKE_SSV_SIZE = 16,
	SAKKE_DATA_SIZE = SAKKE_POINT_SIZE + SAKKE_SSV_SIZE, /* R and H */
	ECCSI_SCALAR_SIZE = 32,
	ECCSI_POINT_SIZE = 1 + 2 * ECCSI_SCALAR_SIZE,
	ECCSI_SIGNATURE_SIZE = 2 * ECCSI_SCALAR_SIZE + ECCSI_POINT_SIZE, /* r, s and PVT */
};

struct ibc_identity {
	uint8_t bytes[48];
	uint8_t length;
};

/* What only the KMS knows. */
struct ibc_master {
	uint8_t z[SAKKE_SCALAR_SIZE];
	uint8_t ksak[ECCSI_SCALAR_SIZE];
};

/* What it publishes. */
struct ibc_public {
	uint8_t z[SAKKE_POINT_SIZE];
	uint8_t kpak[ECCSI_POINT_SIZE];
};

/* What it issues to one identity. */
struct ibc_private {
	uint8_t rsk[SAKKE_POINT_SIZE];
	uint8_t ssk[ECCSI_SCALAR_SIZE];
	uint8_t pvt[ECCSI_POINT_SIZE];
};

/* NULL, or why this build can do none of what follows. */
const char *ibc_unavailable(void);

int ibc_draw_master(struct ibc_master *out);
int ibc_publish(struct ibc_public *out, const struct ibc_master *master);
int ibc_issue(struct ibc_private *out, const struct ibc_master *master,
              const struct ibc_identity *identity);

/* The functions after these two take it that the keys have passed them. */
int ibc_check_public(const struct ibc_public *kms);
int ibc_check_private(const struct ibc_public *kms, const struct ibc_identity *identity,
                      const struct ibc_private *keys);

int ibc_encapsulate(uint8_t data[SAKKE_DATA_SIZE], const struct ibc_public *kms,
                    const struct ibc_identity *receiver, const uint8_t ssv[SAKKE_SSV_SIZE]);
int ibc_decapsulate(uint8_t ssv[SAKKE_SSV_SIZE], const struct ibc_public *kms,
                    const struct ibc_identity *receiver, const struct ibc_private *keys,
                    const uint8_t data[SAKKE_DATA_SIZE]);
int ibc_sign(uint8_t signature[ECCSI_SIGNATURE_SIZE], const struct ibc_public *kms,
             const struct ibc_identity *signer, const struct ibc_private *keys,
             const uint8_t *message, size_t length);
int ibc_verify(const uint8_t signature[ECCSI_SIGNATURE_SIZE], const struct ibc_public *kms,
               const struct ibc_identity *signer, const uint8_t *message, size_t length);
