<?xml version="1.0" encoding="UTF-8"?>
<!--
  Affiliates a client to the group (TS 24.379 9.2.1.2). If the group is in a call, the server then
  invites that client (10.1.1.4.6), which runs group-answer.xml. docs/testing.md has the commands.
-->
<scenario name="affiliate">
  <send retrans="500">
    <![CDATA[
      PUBLISH [field0] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field7]>;tag=[pid]-[call_number]
      To: <[field7]>
      Call-ID: [call_id]
      CSeq: 1 PUBLISH
      Event: presence
      Expires: 4294967295
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field7]>
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <mcptt-request-uri type="Normal"><mcpttURI>[field8]</mcpttURI></mcptt-request-uri>
      </mcptt-Params></mcpttinfo>
      --part
      Content-Type: application/pidf+xml

      <presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="[field8]">
      <tuple id="urn:uuid:0c7d41e6-93b2-4f58-b1a0-6e2d8f4c5a17">
      <status><m:affiliation group="[field4]"/></status></tuple>
      <m:p-id>[pid]-[call_number]</m:p-id>
      </presence>
      --part--
    ]]>
  </send>
  <recv response="200">
    <action>
      <ereg regexp="[^ ]" search_in="hdr" header="SIP-ETag:" check_it="true" assign_to="_"/>
      <ereg regexp="4294967295" search_in="hdr" header="Expires:" check_it="true" assign_to="_"/>
    </action>
  </recv>
</scenario>
