<?xml version="1.0" encoding="UTF-8"?>
<!-- Users, groups and timers from the standard's documents. See docs/documents.md. -->
<mcptt-server version="1" domain="mcptt.example"
              xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
              xsi:noNamespaceSchemaLocation="mcpttd.xsd">

  <sip>
    <listen address="127.0.0.1"/>
  </sip>
  <media address="127.0.0.1"/>
  <participating psi="sip:participating@mcptt.example"/>
  <controlling psi="sip:controlling@mcptt.example"/>

  <documents path="documents"/>

  <!-- A profile has no place for a SIP identity or a password, so a <user> adds them. -->
  <user id="sip:dana@mcptt.example" public-id="sip:dana@ims.example" password="change-me"/>
  <user id="sip:emil@mcptt.example" public-id="sip:emil@ims.example" password="change-me-too"/>
</mcptt-server>
