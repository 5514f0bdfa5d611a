#include "fixture.h"

#include "mcptt/wire/codec.h"

static struct sdp *parse_audio(struct arena *arena, const char *rest)
{
	return parse_sdp(
		arena, arena_printf(arena, "v=0\nc=IN IP4 192.0.2.1\nm=audio 2 RTP/AVP %s", rest));
}

static struct codec_list read_codecs(struct arena *arena, const char *rest)
{
	struct codec_list list;

	codec_list_read(&list, parse_audio(arena, rest)->media);
	return list;
}

static struct codec amr_wb(struct arena *arena, const char *fmtp)
{
	const char *rest = arena_printf(arena, "97\na=fmtp:97 %s\na=rtpmap:97 AMR-WB/16000", fmtp);

	return read_codecs(arena, rest).codecs[0];
}

static void reads_the_formats_in_order(void **state)
{
	struct codec_list list =
		read_codecs(*state, "97 8 97 96 9 98 99 100 101 102 10\n"
	                            "a=rtpmap:101 telephone-event/16000\n"
	                            "a=rtpmap:97 amr-wb\n"
	                            "a=rtpmap:98 AMR-WB/16000/2\n"
	                            "a=rtpmap:99 a-name-that-is-far-too-long/8000\n"
	                            "a=rtpmap:100 AMR/fast\n"
	                            "a=rtpmap:102 opus/48000\n"
	                            "a=rtpmap:103 AMR/8000\n");
	struct text text = { 0 };

	for (const struct codec *codec = list.codecs; codec < list.codecs + list.count; codec++)
		text_printf(&text, "%u %s/%u/%u%s, ", codec->payload_type, codec->name,
		            codec->clock_rate, codec->channels, codec_is_voice(codec) ? "" : " -");
	assert_string_equal(finish(*state, &text),
	                    "97 AMR-WB/16000/1, 8 PCMA/8000/1, 9 G722/8000/1, 98 AMR-WB/16000/2, "
	                    "101 TELEPHONE-EVENT/16000/1 -, 102 OPUS/48000/2, 10 L16/44100/2, ");
}

static void a_long_list_is_cut(void **state)
{
	const char *formats = repeat(*state, "", "# ", 128, "\n");
	const char *rest = repeat(*state, formats, "a=rtpmap:# PCMU/8000\n", 128, "");

	assert_int_equal(read_codecs(*state, rest).count, CODEC_LIST_MAX);
}

static void reads_the_amr_packing(void **state)
{
	static const struct {
		const char *fmtp;
		enum amr_packing packing;
	} cases[] = {
		{ "mode-set=0,2,5,7; mode-change-period=2", AMR_PACKING_BANDWIDTH_EFFICIENT },
		{ "octet-align=0;mode-change-capability=2", AMR_PACKING_BANDWIDTH_EFFICIENT },
		{ "x-octet-align=1;y=octet-align", AMR_PACKING_BANDWIDTH_EFFICIENT },
		{ "octet-align=1", AMR_PACKING_OCTET_ALIGNED },
		{ "crc=0; Octet-Align = 1;", AMR_PACKING_OCTET_ALIGNED },
		{ "octet-align=1;crc=1", AMR_PACKING_ROBUST },
		{ "robust-sorting=1", AMR_PACKING_ROBUST },
		{ "interleaving=30", AMR_PACKING_ROBUST },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_int_equal(amr_wb(*state, cases[i].fmtp).packing, cases[i].packing);
	assert_int_equal(read_codecs(*state, "0").codecs[0].packing, AMR_PACKING_NONE);
}

static void compares_payload_layouts(void **state)
{
	struct codec efficient = amr_wb(*state, "");
	struct codec aligned = amr_wb(*state, "octet-align=1");
	struct codec crc = amr_wb(*state, "crc=1");
	struct codec sorted = amr_wb(*state, "robust-sorting=1");
	struct codec_list narrow = read_codecs(
		*state,
		"96 97\na=rtpmap:96 AMR/8000\na=rtpmap:97 AMR/8000\na=fmtp:97 octet-align=1");

	assert_false(codec_same(&efficient, &aligned));
	assert_true(codec_convertible(&efficient, &aligned));
	assert_true(codec_convertible(&crc, &crc));
	assert_false(codec_convertible(&crc, &aligned));
	assert_false(codec_convertible(&crc, &sorted));
	assert_false(codec_convertible(&narrow.codecs[0], &narrow.codecs[1]));
	assert_false(codec_convertible(&narrow.codecs[0], &efficient));
	efficient.channels = aligned.channels = 2;
	assert_false(codec_convertible(&efficient, &aligned));
}

static void finding_prefers_the_same_payload_type(void **state)
{
	struct codec_list list =
		read_codecs(*state, "0 96 97\na=rtpmap:96 AMR-WB\na=rtpmap:97 AMR-WB");
	struct codec codec = amr_wb(*state, "");

	assert_ptr_equal(codec_list_find(&list, &codec), &list.codecs[2]);
	codec.payload_type = 110;
	assert_ptr_equal(codec_list_find(&list, &codec), &list.codecs[1]);
	codec.packing = AMR_PACKING_OCTET_ALIGNED;
	assert_null(codec_list_find(&list, &codec));
}

static void selecting_swaps_drops_and_names(void **state)
{
	struct sdp *sdp = parse_audio(*state, "97 98 101 0 8\ni=speech\n"
	                                      "a=rtpmap:97 AMR-WB/16000\na=fmtp:97 octet-align=1\n"
	                                      "a=rtpmap:98 EVS/16000\na=rtcp-fb:98 nack\n"
	                                      "a=rtpmap:101 telephone-event/8000\na=fmtp:101 0-15\n"
	                                      "a=rtcp-fb:* trr-int 5\na=ptime:20\n");

	codec_select(sdp, sdp->media, (uint8_t[]){ 98, 97, 0, 8 }, (uint8_t[]){ 97, 98, 110, 8 },
	             4);
	assert_string_equal(strstr(print_sdp(sdp), "m="),
	                    "m=audio 2 RTP/AVP 97 98 110 8\r\ni=speech\r\n"
	                    "a=rtpmap:98 AMR-WB/16000\r\na=fmtp:98 octet-align=1\r\n"
	                    "a=rtpmap:97 EVS/16000\r\na=rtcp-fb:97 nack\r\n"
	                    "a=rtcp-fb:* trr-int 5\r\na=ptime:20\r\na=rtpmap:110 PCMU/8000\r\n");
}

static void the_same_codec_is_preferred_to_a_convertible_one(void **state)
{
	struct codec_list list =
		read_codecs(*state, "8 96 97\na=rtpmap:96 AMR-WB/16000\n"
	                            "a=rtpmap:97 AMR-WB/16000\na=fmtp:97 octet-align=1\n");
	struct codec aligned = amr_wb(*state, "octet-align=1");
	struct codec robust = amr_wb(*state, "crc=1");

	assert_ptr_equal(codec_list_find_convertible(&list, &aligned), &list.codecs[2]);
	list.count--;
	assert_ptr_equal(codec_list_find_convertible(&list, &aligned), &list.codecs[1]);
	assert_null(codec_list_find_convertible(&list, &robust));
}

static void one_voice_is_kept_with_what_goes_with_any(void **state)
{
	struct sdp *sdp = parse_audio(
		*state,
		"101 96 8 97 13\na=rtpmap:101 telephone-event/16000\n"
		"a=rtpmap:96 EVS/16000\na=fmtp:96 br=13.2\na=rtpmap:97 AMR-WB/16000\na=ptime:20\n");
	struct codec voice = amr_wb(*state, "octet-align=0");

	codec_keep_voice(sdp, sdp->media, &voice);
	assert_string_equal(
		strstr(print_sdp(sdp), "m="),
		"m=audio 2 RTP/AVP 97 101 13\r\n"
		"a=rtpmap:101 telephone-event/16000\r\na=rtpmap:97 AMR-WB/16000\r\na=ptime:20\r\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(reads_the_formats_in_order),
		ARENA_TEST(a_long_list_is_cut),
		ARENA_TEST(reads_the_amr_packing),
		ARENA_TEST(compares_payload_layouts),
		ARENA_TEST(finding_prefers_the_same_payload_type),
		ARENA_TEST(selecting_swaps_drops_and_names),
		ARENA_TEST(the_same_codec_is_preferred_to_a_convertible_one),
		ARENA_TEST(one_voice_is_kept_with_what_goes_with_any),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
