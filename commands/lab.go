package commands

import (
	"context"
	"fmt"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/commands/internal/server"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
)

// labSource says which network to simulate.
type labSource struct {
	File     string `arg:"" optional:"" predictor:"file" help:"A lab file; by default the built-in backbone."`
	Topology string `placeholder:"FILE" predictor:"file" help:"Simulate this topology, with LSPs made up for it."`
}

func (s *labSource) scenario(limits config.Limits) (*lab.Scenario, error) {
	switch {
	case s.File != "" && s.Topology != "":
		return nil, usagef("give a lab file or --topology, not both: a lab file names its own topology")
	case s.File != "":
		scenario, err := lab.Load(s.File)
		if err != nil && isTopology(s.File) {
			return nil, fmt.Errorf("%s is a topology, not a lab file; write --topology before it", s.File)
		}
		return scenario, err
	case s.Topology != "":
		network, err := server.LoadTopology(config.Config{Topology: s.Topology, Limits: limits})
		if err != nil {
			return nil, err
		}
		return lab.FromTopology(network)
	}
	return lab.Demo(), nil
}

func isTopology(path string) bool {
	if !isFile(path) { // A pipe cannot be read again.
		return false
	}
	network, err := server.LoadTopology(config.Config{Topology: path})
	return err == nil && len(network.Nodes()) > 0
}

type labCmd struct {
	labSource
	PCE     []string `name:"pce" placeholder:"ADDR:PORT" help:"The PCE to connect to. Give it twice for a primary and a backup."`
	Listen  string   `placeholder:"ADDR:PORT" help:"Wait here for a PCE that dials its routers."`
	BGPLS   string   `name:"bgp-ls" placeholder:"ADDR:PORT" help:"Also send the network by BGP-LS, from AS 65000, to a PCE that has --bgp-ls-listen at this address."`
	KeyFile string   `name:"md5-key-file" xor:"key" placeholder:"FILE" predictor:"file" help:"Sign with the TCP-MD5 key in this file."`
	KeyEnv  string   `name:"md5-key-env" xor:"key" placeholder:"NAME" help:"Sign with the TCP-MD5 key in this environment variable."`
	TLSCert string   `name:"tls-cert" and:"tls" placeholder:"FILE" predictor:"file" help:"Speak PCEPS, with this certificate."`
	TLSKey  string   `name:"tls-key" and:"tls" placeholder:"FILE" predictor:"file" help:"The certificate's private key."`
	TLSCA   string   `name:"tls-ca" and:"tls" placeholder:"FILE" predictor:"file" help:"The authority that signed the PCE's certificate."`
	TLSName string   `name:"tls-name" placeholder:"NAME" help:"The name that must be in the PCE's certificate."`
	logFlags
}

func (c *labCmd) Run(ctx context.Context, std *streams) error {
	if len(c.PCE) == 0 && c.Listen == "" {
		return usagef("say where the PCE is, as in --pce %s", config.DefaultListen)
	}
	scenario, err := c.scenario(config.Limits{})
	if err != nil {
		return err
	}
	log, flush := c.logger(config.Log{}, std)
	defer flush()
	routers, err := lab.New(scenario, lab.Options{
		PCEs: c.PCE, Listen: c.Listen, BGPLS: c.BGPLS, KeyFile: c.KeyFile, KeyEnv: c.KeyEnv, Log: log,
		TLS: lab.TLS{Cert: c.TLSCert, Key: c.TLSKey, CA: c.TLSCA, PeerName: c.TLSName},
	})
	if err != nil {
		return err
	}
	return server.UnlessCanceled(routers.Run(ctx))
}
