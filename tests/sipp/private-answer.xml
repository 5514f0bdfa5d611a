<?xml version="1.0" encoding="UTF-8"?>
<!--
  Answers a private call (TS 24.379 11.1.1), after checking the invitation, and waits for the BYE.
  The other end is private-call.xml. docs/testing.md has the commands.

    -set manual true     expect manual commencement, and ring first
    -set no_floor true   expect no floor control (TS 24.379 11.1.2)

  The checks compare the server's address with the clients', so on one machine give SIPp another:
  -mi 127.0.0.2. a=x-sender tells the far end what was sent, since a server keeps such a line.
-->
<scenario name="private-answer">
  <Global variables="manual,no_floor"/>

  <recv request="INVITE">
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>

      <!-- Needed later, so taken first: a failed check skips the actions after it. -->
      <ereg regexp="a=rtpmap:([0-9]+)" search_in="body" assign_to="_,payload_type"/>
      <ereg regexp="[A-Za-z]+" search_in="hdr" header="Answer-Mode:" assign_to="mode"/>

      <!-- The invitation comes from the focus of an MCPTT session. -->
      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="g\.3gpp\.mcptt"
            search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="Accept-Contact:[^[:cntrl:]]*g\.3gpp\.mcptt"
            search_in="msg" check_it="true" assign_to="_"/>
      <ereg regexp="sips?:|tel:"
            search_in="hdr" header="P-Asserted-Identity:" check_it="true" assign_to="_"/>

      <!-- mcptt-info says what kind of call it is, and whose. -->
      <ereg regexp="session-type.private&lt;" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="mcptt-calling-user-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,caller"/>
      <assignstr assign_to="expected_caller" value="[field2]"/>
      <strcmp variable="caller" variable2="expected_caller" check_it="true"/>
      <ereg regexp="mcptt-request-uri[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,callee"/>
      <assignstr assign_to="expected_callee" value="[field3]"/>
      <strcmp variable="callee" variable2="expected_callee" check_it="true"/>

      <!-- The address and the port are the server's, not those of the caller. -->
      <ereg regexp="x-sender:([^ ]+) ([0-9]+) ([0-9]+)"
            search_in="body" check_it="true" assign_to="_,sender_address,sender_speech,sender_control"/>
      <ereg regexp="c=IN IP[46] ([0-9a-fA-F.:]+)"
            search_in="body" check_it="true" assign_to="_,address"/>
      <ereg regexp="m=audio ([1-9][0-9]*) RTP/AVP"
            search_in="body" check_it="true" assign_to="_,speech"/>
      <strcmp variable="address" variable2="sender_address" check_it_inverse="true"/>
      <strcmp variable="speech" variable2="sender_speech" check_it_inverse="true"/>

      <!-- The rest of the speech section is kept. -->
      <ereg regexp="i=speech" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=rtpmap:[0-9]+ AMR-WB/16000" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=fmtp:[0-9]+ octet-align=1" search_in="body" check_it="true" assign_to="_"/>

      <!-- A control section, if there is one, is open and has the server's port. -->
      <ereg regexp="(m=application) ([0-9]+) udp MCPTT"
            search_in="body" assign_to="_,section,control"/>
      <ereg regexp="m=application 0" search_in="body" check_it_inverse="true" assign_to="_"/>
      <strcmp variable="control" variable2="sender_control" check_it_inverse="true"/>
      <!-- The caller's implicit floor request goes no further (TS 24.380 14.2). -->
      <ereg regexp="mc_implicit_request" search_in="body" check_it_inverse="true" assign_to="_"/>
    </action>
  </recv>

  <!-- What the options ask for. The checks are further down: in a <nop> none could fail a call. -->
  <nop condexec="manual" condexec_inverse="true">
    <action>
      <assignstr assign_to="expected_mode" value="Auto"/>
    </action>
  </nop>
  <nop condexec="manual">
    <action>
      <assignstr assign_to="expected_mode" value="Manual"/>
    </action>
  </nop>
  <nop condexec="no_floor" condexec_inverse="true">
    <action>
      <assignstr assign_to="expected_section" value="m=application"/>
      <assignstr assign_to="control_line" value="\x0d\x0am=application [$own_control] udp MCPTT"/>
    </action>
  </nop>

  <send condexec="manual">
    <![CDATA[
      SIP/2.0 180 Ringing
      [last_Via:]
      [last_Record-Route:]
      [last_From:]
      [last_To:];tag=[pid]-[call_number]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Content-Length: 0
    ]]>
  </send>

  <send retrans="500">
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_Record-Route:]
      [last_From:]
      [last_To:];tag=[pid]-[call_number]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- [call_number] 1 IN IP[media_ip_type] [media_ip]
      s=-
      c=IN IP[media_ip_type] [media_ip]
      t=0 0
      m=audio [$own_speech] RTP/AVP [$payload_type]
      i=speech
      a=rtpmap:[$payload_type] AMR-WB/16000
      a=fmtp:[$payload_type] octet-align=1
      a=x-sender:[media_ip] [$own_speech] [$own_control][$control_line]
    ]]>
  </send>
  <recv request="ACK">
    <action>
      <strcmp variable="mode" variable2="expected_mode" check_it="true"/>
      <strcmp variable="section" variable2="expected_section" check_it="true"/>
    </action>
  </recv>

  <recv request="BYE"/>
  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
  </send>
</scenario>
