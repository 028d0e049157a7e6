package sheets_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/longrun/longrun/supplychain/sheets"
)

func ExampleReadNetwork() {
	folder, err := os.MkdirTemp("", "tables")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	for name, text := range map[string]string{
		"stocks.csv":   "site,item,holding cost\ndepot,milk,0.01\nshop,milk,0.04\n",
		"supplies.csv": "site,item,from,lead time\ndepot,milk,,4\nshop,milk,depot,2\n",
		"demand.csv":   "site,item,distribution,mean,sd,fill rate\nshop,milk,gamma,400,150,97%\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			log.Fatal(err)
		}
	}
	network, err := sheets.ReadNetwork(folder)
	if err != nil {
		log.Fatal(err)
	}
	demand := network.Sites[1].Stocks[0].Demand
	fmt.Printf("the shop must fill %v of %.0f a period\n", demand.FillRate, demand.PerPeriod.Mean())
	// Output: the shop must fill 0.97 of 400 a period
}
