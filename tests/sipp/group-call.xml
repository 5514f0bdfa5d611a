<?xml version="1.0" encoding="UTF-8"?>
<!--
  Places a prearranged group call (TS 24.379 10.1.1) and checks the answer. The members run
  group-answer.xml, and the server must end the call when they have left. docs/testing.md has the
  commands.

    -set unconfirmed true   expect to be answered before any member has (RFC 4964)
    -set incomplete true    expect warning 111: a required member has not answered in time
    -set temporary true     the group is a temporary one, whose floor is never granted in SDP

  The checks compare the server's address with the clients', so on one machine give SIPp another:
  -mi 127.0.0.2. a=x-sender tells the far end what was sent, since a server keeps such a line.
-->
<scenario name="group-call">
  <Global variables="unconfirmed,incomplete,temporary"/>

  <nop>
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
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
      a=x-sender:[media_ip] [$own_speech] [$own_control]
      m=application [$own_control] udp MCPTT
      a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <session-type>prearranged</session-type>
      <mcptt-request-uri type="Normal"><mcpttURI>[field4]</mcpttURI></mcptt-request-uri>
      <mcptt-client-id type="Normal"><mcpttString>urn:uuid:5b0f6a52-7c1e-4d39-8a64-2f9d3c1e7b80</mcpttString></mcptt-client-id>
      </mcptt-Params></mcpttinfo>
      --part--
    ]]>
  </send>

  <recv response="100" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true" rtd="true">
    <action>
      <!-- What depends on the options. Each is empty if the answer lacks it. -->
      <ereg regexp="P-Answer-State: Unconfirmed|$" search_in="msg" assign_to="state"/>
      <ereg regexp="111 group call proceeded|$" search_in="msg" assign_to="warning"/>
      <ereg regexp="mc_granted|$" search_in="body" assign_to="grant"/>

      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="g\.3gpp\.mcptt"
            search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>

      <!-- The address and the ports are the server's: not ours, nor those of a member beside us. -->
      <ereg regexp="c=IN IP[46] ([0-9a-fA-F.:]+)"
            search_in="body" check_it="true" assign_to="_,address"/>
      <ereg regexp="m=audio ([1-9][0-9]*) RTP/AVP"
            search_in="body" check_it="true" assign_to="_,speech"/>
      <ereg regexp="m=application ([1-9][0-9]*) udp MCPTT"
            search_in="body" check_it="true" assign_to="_,control"/>
      <assignstr assign_to="own_address" value="[media_ip]"/>
      <strcmp variable="address" variable2="own_address" check_it_inverse="true"/>
      <strcmp variable="speech" variable2="own_speech" check_it_inverse="true"/>
      <strcmp variable="control" variable2="own_control" check_it_inverse="true"/>

      <!-- The rest of the speech section is kept. -->
      <ereg regexp="i=speech" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=rtpmap:97 AMR-WB/16000" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=fmtp:97 octet-align=1" search_in="body" check_it="true" assign_to="_"/>

      <!-- The implicit floor request is accepted in the answer (TS 24.380 14.3). -->
      <ereg regexp="a=fmtp:MCPTT [^[:space:]]*mc_implicit_request"
            search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=fmtp:MCPTT [^[:space:]]*mc_priority=[1-5]([^0-9]|$)"
            search_in="body" check_it="true" assign_to="_"/>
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

  <!-- What the options ask for. The checks are further down: in a <nop> none could fail a call. -->
  <nop>
    <action>
      <!-- A member that is slow by chance also makes the answer unconfirmed. -->
      <assignstr assign_to="expected_state" value="[$state]"/>
    </action>
  </nop>
  <nop condexec="unconfirmed">
    <action>
      <assignstr assign_to="expected_state" value="P-Answer-State: Unconfirmed"/>
    </action>
  </nop>
  <nop condexec="incomplete">
    <action>
      <assignstr assign_to="expected_warning" value="111 group call proceeded"/>
    </action>
  </nop>
  <nop condexec="temporary" condexec_inverse="true">
    <action>
      <assignstr assign_to="expected_grant" value="mc_granted"/>
    </action>
  </nop>

  <recv request="BYE">
    <action>
      <strcmp variable="state" variable2="expected_state" check_it="true"/>
      <strcmp variable="warning" variable2="expected_warning" check_it="true"/>
      <strcmp variable="grant" variable2="expected_grant" check_it="true"/>
    </action>
  </recv>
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
