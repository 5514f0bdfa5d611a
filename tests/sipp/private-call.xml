<?xml version="1.0" encoding="UTF-8"?>
<!--
  Places a private call (TS 24.379 11.1.1), checks the answer, and hangs up after -d milliseconds.
  The other end is private-answer.xml. docs/testing.md has the commands.

    -set manual true     manual commencement: the callee must ring first
    -set no_floor true   no floor control (TS 24.379 11.1.2)

  The checks compare the server's address with the clients', so on one machine give SIPp another:
  -mi 127.0.0.2. a=x-sender tells the far end what was sent, since a server keeps such a line.
-->
<scenario name="private-call">
  <Global variables="manual,no_floor"/>

  <nop>
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
    </action>
  </nop>

  <!-- What the options ask for. The checks are further down: in a <nop> none could fail a call. -->
  <nop condexec="manual" condexec_inverse="true">
    <action>
      <assignstr assign_to="answer_mode" value="Auto"/>
      <assignstr assign_to="may_answer" value="yes"/>
    </action>
  </nop>
  <nop condexec="manual">
    <action>
      <assignstr assign_to="answer_mode" value="Manual"/>
    </action>
  </nop>
  <nop condexec="no_floor" condexec_inverse="true">
    <action>
      <assignstr assign_to="control_line" value="\x0d\x0am=application [$own_control] udp MCPTT"/>
      <assignstr assign_to="fmtp_line"
                 value="\x0d\x0aa=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request"/>
      <assignstr assign_to="expected_section" value="m=application"/>
      <assignstr assign_to="expected_request" value="mc_implicit_request"/>
      <assignstr assign_to="expected_grant" value="mc_granted"/>
    </action>
  </nop>

  <send retrans="500">
    <![CDATA[
      INVITE [field0] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field0]>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
      Answer-Mode: [$answer_mode]
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/sdp

      v=0
      o=- [call_number] 1 IN IP[media_ip_type] [media_ip]
      s=-
      c=IN IP[media_ip_type] [media_ip]
      t=0 0
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      a=x-sender:[media_ip] [$own_speech] [$own_control][$control_line][$fmtp_line]

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <session-type>private</session-type>
      </mcptt-Params></mcpttinfo>
      --part
      Content-Type: application/resource-lists+xml
      Content-Disposition: recipient-list

      <resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists">
      <list><entry uri="[field3]"/></list>
      </resource-lists>
      --part--
    ]]>
  </send>

  <recv response="100" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="180" optional="true">
    <action>
      <assignstr assign_to="may_answer" value="yes"/>
    </action>
  </recv>
  <recv response="200" rrs="true" rtd="true">
    <action>
      <!-- The answer comes from a focus and, if it is manual, after ringing. -->
      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="g\.3gpp\.mcptt"
            search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="yes" search_in="var" variable="may_answer" check_it="true" assign_to="_"/>

      <!-- The address and the port are the server's, not those of the callee. -->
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
      <ereg regexp="a=rtpmap:97 AMR-WB/16000" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=fmtp:97 octet-align=1" search_in="body" check_it="true" assign_to="_"/>

      <!-- A control section, if there is one, is open and has the server's port. -->
      <ereg regexp="(m=application) ([0-9]+) udp MCPTT"
            search_in="body" assign_to="_,section,control"/>
      <ereg regexp="m=application 0" search_in="body" check_it_inverse="true" assign_to="_"/>
      <strcmp variable="control" variable2="sender_control" check_it_inverse="true"/>
      <strcmp variable="section" variable2="expected_section" check_it="true"/>

      <!-- With floor control, the implicit request is granted in the answer (TS 24.380 14.3). -->
      <ereg regexp="mc_implicit_request" search_in="body" assign_to="request"/>
      <strcmp variable="request" variable2="expected_request" check_it="true"/>
      <ereg regexp="mc_granted" search_in="body" assign_to="grant"/>
      <strcmp variable="grant" variable2="expected_grant" check_it="true"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field0]>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>

  <pause/>

  <send retrans="500">
    <![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field0]>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 2 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>
</scenario>
