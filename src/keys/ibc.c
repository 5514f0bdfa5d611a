/*
 * The only file that includes wolfSSL, whose headers and OpenSSL's cannot be used together.
 * wolfSSL's key objects hold scratch values, so each operation has its own, and threads share none.
 */
#include "ibc.h"

#include <wolfssl/options.h> /* first: it configures the others */

#include <errno.h>
#include <pthread.h>
#include <sodium.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <wolfssl/wolfcrypt/eccsi.h>
#include <wolfssl/wolfcrypt/error-crypt.h>
#include <wolfssl/wolfcrypt/sakke.h>

#define HASH WC_HASH_TYPE_SHA256

enum {
	WITH_PREFIX = 0, /* a point is written with its leading 04 */
	UNCHECKED = 0,
	CHECKED = 1,
};

/* All that an operation needs. Its steps are chained with ok(), and finish() gives the result. */
struct work {
	SakkeKey sakke;
	EccsiKey eccsi;
	WC_RNG rng;
	ecc_point *point; /* an RSK, a PVT or Z */
	mp_int ssk;
	bool has_sakke, has_eccsi, has_rng;
	int status; /* wolfSSL's, of the last step */
};

static int library_status;

static void start_library(void)
{
	library_status = wolfCrypt_Init();
}

static bool ok(struct work *work, int status)
{
	work->status = status;
	return status == 0;
}

static int finish(struct work *work, bool done)
{
	int err = work->status == MEMORY_E || work->status == MP_MEM ? -ENOMEM : -EBADMSG;

	if (work->has_sakke)
		wc_FreeSakkeKey(&work->sakke);
	if (work->has_eccsi)
		wc_FreeEccsiKey(&work->eccsi);
	if (work->has_rng)
		wc_FreeRng(&work->rng);
	if (work->point) {
		wc_ecc_forcezero_point(work->point);
		wc_ecc_del_point(work->point);
	}
	mp_forcezero(&work->ssk);
#ifdef FP_ECC
	wc_ecc_fp_free(); /* this thread's cache of points, which would outlive the thread */
#endif
	sodium_memzero(work, sizeof(*work));
	free(work);
	return done ? 0 : err;
}

static struct work *begin(void)
{
	static pthread_once_t started = PTHREAD_ONCE_INIT;

	pthread_once(&started, start_library);
	struct work *work = library_status == 0 ? calloc(1, sizeof(*work)) : NULL;
	if (!work)
		return NULL;

	bool has_ssk = mp_init(&work->ssk) == 0;
	work->has_sakke = wc_InitSakkeKey_ex(&work->sakke, SAKKE_SCALAR_SIZE, ECC_SAKKE_1, NULL,
	                                     INVALID_DEVID) == 0;
	work->has_eccsi = wc_InitEccsiKey(&work->eccsi, NULL, INVALID_DEVID) == 0;
	work->has_rng = wc_InitRng(&work->rng) == 0;
	work->point = wc_ecc_new_point();
	if (has_ssk && work->has_sakke && work->has_eccsi && work->has_rng && work->point)
		return work;
	finish(work, false);
	return NULL;
}

const char *ibc_unavailable(void)
{
	return NULL;
}

int ibc_draw_master(struct ibc_master *out)
{
	struct work *w = begin();
	word32 z_size = sizeof(out->z);
	word32 ksak_size = sizeof(out->ksak);

	if (!w)
		return -ENOMEM;
	return finish(w, ok(w, wc_MakeSakkeKey(&w->sakke, &w->rng)) &&
	                         ok(w, wc_ExportSakkePrivateKey(&w->sakke, out->z, &z_size)) &&
	                         ok(w, wc_MakeEccsiKey(&w->eccsi, &w->rng)) &&
	                         ok(w, wc_ExportEccsiPrivateKey(&w->eccsi, out->ksak, &ksak_size)));
}

/* KPAK is computed too, because each SSK depends on it (RFC 6507 5.1.1). */
static bool take_master(struct work *w, const struct ibc_master *master)
{
	return ok(w, wc_ImportSakkePrivateKey(&w->sakke, master->z, sizeof(master->z))) &&
	       ok(w, wc_ImportEccsiPrivateKey(&w->eccsi, master->ksak, sizeof(master->ksak))) &&
	       ok(w, wc_ecc_make_pub(&w->eccsi.ecc, NULL));
}

static bool take_z(struct work *w, const struct ibc_public *kms, int checked)
{
	return ok(w, wc_ImportSakkePublicKey(&w->sakke, kms->z, sizeof(kms->z), checked));
}

static bool take_kpak(struct work *w, const struct ibc_public *kms, int checked)
{
	return ok(w, wc_ImportEccsiPublicKey(&w->eccsi, kms->kpak, sizeof(kms->kpak), checked));
}

static bool take_rsk(struct work *w, const struct ibc_private *keys)
{
	return ok(w, wc_DecodeSakkeRsk(&w->sakke, keys->rsk, sizeof(keys->rsk), w->point));
}

static bool take_ssk_and_pvt(struct work *w, const struct ibc_private *keys)
{
	return ok(w, wc_DecodeEccsiSsk(&w->eccsi, keys->ssk, sizeof(keys->ssk), &w->ssk)) &&
	       ok(w, wc_DecodeEccsiPvt(&w->eccsi, keys->pvt, sizeof(keys->pvt), w->point));
}

/* HS of RFC 6507 5.1.1, with the PVT that `w` holds. */
static bool take_signer(struct work *w, const struct ibc_identity *signer)
{
	byte hs[WC_MAX_DIGEST_SIZE];
	byte size = sizeof(hs);

	return ok(w, wc_HashEccsiId(&w->eccsi, HASH, signer->bytes, signer->length, w->point, hs,
	                            &size)) &&
	       ok(w, wc_SetEccsiHash(&w->eccsi, hs, size));
}

static bool give_sakke_point(struct work *w, uint8_t out[SAKKE_POINT_SIZE])
{
	word32 size = SAKKE_POINT_SIZE;

	return ok(w, wc_EncodeSakkeRsk(&w->sakke, w->point, out, &size, WITH_PREFIX));
}

static bool give_eccsi_point(struct work *w, ecc_point *point, uint8_t out[ECCSI_POINT_SIZE])
{
	word32 size = ECCSI_POINT_SIZE;

	return ok(w, wc_EncodeEccsiPvt(&w->eccsi, point, out, &size, WITH_PREFIX));
}

int ibc_publish(struct ibc_public *out, const struct ibc_master *master)
{
	struct work *w = begin();

	if (!w)
		return -ENOMEM;
	return finish(w, take_master(w, master) &&
	                         ok(w, wc_MakeSakkePublicKey(&w->sakke, w->point)) &&
	                         give_sakke_point(w, out->z) &&
	                         give_eccsi_point(w, &w->eccsi.ecc.pubkey, out->kpak));
}

int ibc_issue(struct ibc_private *out, const struct ibc_master *master,
              const struct ibc_identity *identity)
{
	struct work *w = begin();
	const byte *id = identity->bytes;
	word32 ssk_size = sizeof(out->ssk);

	if (!w)
		return -ENOMEM;
	return finish(w,
	              take_master(w, master) &&
	                      ok(w, wc_MakeSakkeRsk(&w->sakke, id, identity->length, w->point)) &&
	                      give_sakke_point(w, out->rsk) &&
	                      ok(w, wc_MakeEccsiPair(&w->eccsi, &w->rng, HASH, id, identity->length,
	                                             &w->ssk, w->point)) &&
	                      ok(w, wc_EncodeEccsiSsk(&w->eccsi, &w->ssk, out->ssk, &ssk_size)) &&
	                      give_eccsi_point(w, w->point, out->pvt));
}

int ibc_check_public(const struct ibc_public *kms)
{
	struct work *w = begin();

	if (!w)
		return -ENOMEM;
	return finish(w, take_z(w, kms, UNCHECKED) && take_kpak(w, kms, UNCHECKED));
}

/* RFC 6508 6.1.2, RFC 6507 5.1.2 */
int ibc_check_private(const struct ibc_public *kms, const struct ibc_identity *identity,
                      const struct ibc_private *keys)
{
	struct work *w = begin();
	const byte *id = identity->bytes;
	int good_rsk = 0;
	int good_pair = 0;

	if (!w)
		return -ENOMEM;
	return finish(w, take_z(w, kms, CHECKED) && take_rsk(w, keys) &&
	                         ok(w, wc_ValidateSakkeRsk(&w->sakke, id, identity->length,
	                                                   w->point, &good_rsk)) &&
	                         take_kpak(w, kms, CHECKED) && take_ssk_and_pvt(w, keys) &&
	                         ok(w, wc_ValidateEccsiPair(&w->eccsi, HASH, id, identity->length,
	                                                    &w->ssk, w->point, &good_pair)) &&
	                         good_rsk && good_pair);
}

/* RFC 6508 6.2.1. wolfSSL turns the SSV into H in place. */
int ibc_encapsulate(uint8_t data[SAKKE_DATA_SIZE], const struct ibc_public *kms,
                    const struct ibc_identity *receiver, const uint8_t ssv[SAKKE_SSV_SIZE])
{
	struct work *w = begin();
	uint8_t *h = data + SAKKE_POINT_SIZE;
	word16 r_size = SAKKE_POINT_SIZE;

	if (!w)
		return -ENOMEM;
	memcpy(h, ssv, SAKKE_SSV_SIZE);
	bool done = take_z(w, kms, CHECKED) &&
	            ok(w, wc_SetSakkeIdentity(&w->sakke, receiver->bytes, receiver->length)) &&
	            ok(w, wc_MakeSakkeEncapsulatedSSV(&w->sakke, HASH, h, SAKKE_SSV_SIZE, data,
	                                              &r_size));
	if (!done)
		sodium_memzero(h, SAKKE_SSV_SIZE);
	return finish(w, done);
}

/* RFC 6508 6.2.2 */
int ibc_decapsulate(uint8_t ssv[SAKKE_SSV_SIZE], const struct ibc_public *kms,
                    const struct ibc_identity *receiver, const struct ibc_private *keys,
                    const uint8_t data[SAKKE_DATA_SIZE])
{
	struct work *w = begin();

	if (!w)
		return -ENOMEM;
	memcpy(ssv, data + SAKKE_POINT_SIZE, SAKKE_SSV_SIZE);
	bool done = take_z(w, kms, CHECKED) && take_rsk(w, keys) &&
	            ok(w, wc_SetSakkeRsk(&w->sakke, w->point, NULL, 0)) &&
	            ok(w, wc_SetSakkeIdentity(&w->sakke, receiver->bytes, receiver->length)) &&
	            ok(w, wc_DeriveSakkeSSV(&w->sakke, HASH, ssv, SAKKE_SSV_SIZE, data,
	                                    SAKKE_POINT_SIZE));
	if (!done)
		sodium_memzero(ssv, SAKKE_SSV_SIZE);
	return finish(w, done);
}

/* RFC 6507 5.2.1. Despite its name, wolfSSL's function takes the whole message. */
int ibc_sign(uint8_t signature[ECCSI_SIGNATURE_SIZE], const struct ibc_public *kms,
             const struct ibc_identity *signer, const struct ibc_private *keys,
             const uint8_t *message, size_t length)
{
	struct work *w = begin();
	word32 size = ECCSI_SIGNATURE_SIZE;

	if (!w)
		return -ENOMEM;
	return finish(w, take_kpak(w, kms, CHECKED) && take_ssk_and_pvt(w, keys) &&
	                         take_signer(w, signer) &&
	                         ok(w, wc_SetEccsiPair(&w->eccsi, &w->ssk, w->point)) &&
	                         ok(w, wc_SignEccsiHash(&w->eccsi, &w->rng, HASH, message, length,
	                                                signature, &size)));
}

/* Between 1 and q - 1. With r = s = 0 the equation of RFC 6507 5.2.2 holds for any message. */
static bool is_scalar(const uint8_t value[ECCSI_SCALAR_SIZE])
{
	static const char q[] = "\xff\xff\xff\xff\x00\x00\x00\x00\xff\xff\xff\xff\xff\xff\xff\xff"
				"\xbc\xe6\xfa\xad\xa7\x17\x9e\x84\xf3\xb9\xca\xc2\xfc\x63\x25\x51";

	return !sodium_is_zero(value, ECCSI_SCALAR_SIZE) && memcmp(value, q, ECCSI_SCALAR_SIZE) < 0;
}

/* RFC 6507 5.2.2. wolfSSL reports a wrong signature in `verified` alone. */
int ibc_verify(const uint8_t signature[ECCSI_SIGNATURE_SIZE], const struct ibc_public *kms,
               const struct ibc_identity *signer, const uint8_t *message, size_t length)
{
	struct work *w = begin();
	int on_curve = 0;
	int verified = 0;

	if (!w)
		return -ENOMEM;
	return finish(w,
	              is_scalar(signature) && is_scalar(signature + ECCSI_SCALAR_SIZE) &&
	                      take_kpak(w, kms, CHECKED) &&
	                      ok(w, wc_DecodeEccsiPvtFromSig(&w->eccsi, signature,
	                                                     ECCSI_SIGNATURE_SIZE, w->point)) &&
	                      ok(w, wc_ValidateEccsiPvt(&w->eccsi, w->point, &on_curve)) &&
	                      on_curve && take_signer(w, signer) &&
	                      ok(w, wc_VerifyEccsiHash(&w->eccsi, HASH, message, length, signature,
	                                               ECCSI_SIGNATURE_SIZE, &verified)) &&
	                      verified);
}
