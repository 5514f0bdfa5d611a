<?xml version="1.0" encoding="UTF-8"?>
<!-- A whole MCPTT system on loopback. docs/configuration.md describes every setting. -->
<mcptt-server version="1" domain="mcptt.example"
              xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
              xsi:noNamespaceSchemaLocation="mcpttd.xsd">

  <sip>
    <!-- Repeat for more addresses. Behind NAT or on 0.0.0.0, add advertise="PUBLIC-IP". -->
    <listen address="127.0.0.1" port="5060" transports="udp tcp"/>
    <!-- These sources may speak for any user, without a password. All others are refused. -->
    <trust network="127.0.0.1/32"/>
  </sip>

  <!-- Speech and floor control. Clients on this machine must use ports outside the range. -->
  <media address="127.0.0.1" ports="20000-29999"/>

  <!-- GET /healthz and /metrics. Any address but loopback needs a token. -->
  <admin address="127.0.0.1" port="8080"/>

  <!-- A role runs if its element is here. Clients send their calls to the participating PSI. -->
  <participating psi="sip:participating@mcptt.example"
                 pre-established-psi="sip:pre-established@mcptt.example"/>
  <controlling psi="sip:controlling@mcptt.example"/>

  <!-- A talker loses the floor after t1 of silence or t2 of speech, or to a request of a higher
       priority that is at least pre-empt-from. -->
  <floor t1="4s" t2="30s" t3="3s" pre-empt-from="10"/>

  <!-- id is the MCPTT ID, public-id the SIP identity, and contact where the client listens. A user
       with a password in place of a contact registers, from anywhere. mcptt-ua reads this file
       too: see docs/client.md. -->
  <user id="sip:alice@mcptt.example" public-id="sip:alice@ims.example"
        contact="sip:alice@127.0.0.1:5070"/>
  <user id="sip:bob@mcptt.example" public-id="sip:bob@ims.example"
        contact="sip:bob@127.0.0.1:5072"/>
  <user id="sip:carol@mcptt.example" public-id="sip:carol@ims.example"
        contact="sip:carol@127.0.0.1:5074"/>

  <!-- A call invites every affiliated member, and ends when nobody has talked for hang-time. -->
  <group id="sip:fire@mcptt.example" type="prearranged" hang-time="30s">
    <member id="sip:alice@mcptt.example" priority="10" affiliated="true"/>
    <member id="sip:bob@mcptt.example" priority="5" affiliated="true"/>
    <member id="sip:carol@mcptt.example" priority="1" affiliated="true"/>
  </group>
</mcptt-server>
