wire_deps = [base, libxml2]
wire = declare_dependency(
  dependencies: wire_deps,
  link_with: static_library('wire',
    'amr_wb.c', 'mcpc.c', 'conference_info.c', 'codec.c', 'codec_packing.c', 'control_fmtp.c', 'floor_layout.c', 'floor_read.c', 'floor_write.c',
    'mcptt_info.c', 'mime_encoding.c', 'mime_header.c', 'monp.c', 'multipart.c', 'pidf.c', 'pidf_build.c', 'pidf_filter.c',
    'floor_request.c', 'poc_settings.c', 'regroup.c', 'resource_list.c',
    'rtp.c', 'sdp_edit.c', 'sdp_parse.c', 'sdp_print.c', 'sdp_stream.c', 'sdp_syntax.c', 'uri.c',
    'uri_headers.c', 'xml_find.c', 'xml_parse.c', 'xml_print.c',
    dependencies: wire_deps))
